import { toBatch } from "../data/batch.ts";
import type { Batch, Rows, Task } from "../data/dataset.ts";
import { outputCount } from "../data/task.ts";
import { range } from "../lists.ts";
import { currentBackend } from "./backends.ts";
import { Network } from "./network.ts";
import { scoreOutputs } from "./results/scores.ts";
import type { Architecture, Evaluation } from "./trainer.ts";

const BATCH_ROWS = 500;
/** A test set of up to this many values is converted once and kept, at 4 bytes each. MNIST has half as many. */
const KEPT_VALUES = 2 ** 24;

export interface Evaluator {
  /** Takes a copy of the weights at once. Calls must not overlap. */
  evaluate(weights: Float32Array): Promise<Evaluation>;
  dispose(): void;
}

/** It stays on the backend that is current now. */
export async function openEvaluator(architecture: Architecture, task: Task, test: Rows): Promise<Evaluator> {
  const network = await Network.open(architecture, task, currentBackend());
  const batches = batchesOf(test);
  return {
    async evaluate(weights) {
      network.setWeights(weights.slice());
      const outputs = new Float32Array(test.labels.length * outputCount(task));
      for (const [at, batch] of batches.entries()) {
        outputs.set(await network.outputs(batch().inputs), at * BATCH_ROWS * outputCount(task));
      }
      return scoreOutputs(outputs, test.labels, task);
    },
    dispose: () => network.dispose(),
  };
}

/** Each batch is made when it is first asked for. */
function batchesOf(test: Rows): (() => Batch)[] {
  const rows = test.labels.length;
  return range(Math.ceil(rows / BATCH_ROWS)).map((index) => {
    const make = () => toBatch(test, index * BATCH_ROWS, Math.min((index + 1) * BATCH_ROWS, rows));
    let kept: Batch | undefined;
    return test.features.length > KEPT_VALUES ? make : () => (kept ??= make());
  });
}
