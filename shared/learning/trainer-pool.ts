import type { Batch } from "../data/dataset.ts";
import { digestRows } from "../data/rows.ts";
import { sumBlocks } from "./blocks.ts";
import type { Trainer } from "./trainer.ts";

/** Results are kept for this many sets of weights, since slow workers may still be on an earlier round. */
const ROUNDS_KEPT = 3;

interface Result {
  readonly loss: number;
  readonly gradient: Float32Array;
}

/** Lets many workers in one process share one model. A gradient that several holders ask for is computed once. */
export class TrainerPool {
  private readonly results = new Map<string, Map<string, Promise<Result>>>();
  private loaded?: string;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly trainer: Trainer) {}

  lend(): Trainer {
    const gradients = new Map<number, Float32Array>();
    let weights = new Float32Array();
    let version = "";
    return {
      backend: this.trainer.backend,
      setWeights(next) {
        weights = next.slice();
        version = digestRows({ features: weights, labels: new Uint16Array() });
        gradients.clear();
      },
      compute: async (shard, batch) => {
        const { loss, gradient } = await this.resultOf(version, weights, batch);
        gradients.set(shard, gradient);
        return loss;
      },
      combine: (terms) => Promise.resolve(sumBlocks(terms, gradients)),
      liveTensors: () => this.trainer.liveTensors(),
      dispose: () => gradients.clear(),
    };
  }

  private resultOf(version: string, weights: Float32Array, batch: Batch): Promise<Result> {
    const known = this.results.get(version) ?? new Map<string, Promise<Result>>();
    this.results.set(version, known);
    const [oldest] = this.results.keys();
    if (this.results.size > ROUNDS_KEPT) this.results.delete(oldest);

    const key = digestRows({ features: batch.inputs, labels: batch.labels });
    const result = known.get(key) ?? this.queue.then(() => this.compute(version, weights, batch));
    if (!known.has(key)) this.queue = result.catch(() => undefined);
    known.set(key, result);
    return result;
  }

  private async compute(version: string, weights: Float32Array, batch: Batch): Promise<Result> {
    if (this.loaded !== version) this.trainer.setWeights(weights);
    this.loaded = version;
    const loss = await this.trainer.compute(0, batch);
    return { loss, gradient: await this.trainer.combine([{ shard: 0, coefficients: [1] }]) };
  }
}
