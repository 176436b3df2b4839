import * as tf from "@tensorflow/tfjs-core";
import type { Batch, Task } from "../data/dataset.ts";
import { startBackend } from "./backends.ts";
import { sumBlocks } from "./blocks.ts";
import { Network } from "./network.ts";
import type { Architecture, Backend, Term, Trainer } from "./trainer.ts";

/** WebGL may need other shaders once the weights are on the GPU, so one step does not compile them all. */
const WARM_UP_STEPS = 2;

export interface TrainerSetup {
  readonly architecture: Architecture;
  readonly task: Task;
  readonly backend: "auto" | Backend;
  /** Rows in a usual batch. Other sizes work too, but WebGL compiles its shaders anew for each. */
  readonly batch: number;
}

/** Resolves once the trainer is warm. `fallback` says why its backend is not the one that was asked for. */
export async function openTrainer(setup: TrainerSetup): Promise<{ trainer: Trainer; fallback?: string }> {
  const { backend, fallback } = await startBackend(setup.backend);
  const network = await Network.open(setup.architecture, setup.task, backend);
  try {
    await warmUp(network, setup);
  } catch (error) {
    network.dispose();
    throw error;
  }
  return { trainer: new NetworkTrainer(network), fallback };
}

async function warmUp(network: Network, { task, batch }: TrainerSetup): Promise<void> {
  const blank = { inputs: new Float32Array(batch * tf.util.sizeFromShape(task.shape)), labels: new Uint16Array(batch) };
  network.setWeights(new Float32Array(network.parameters));
  for (let step = 0; step < WARM_UP_STEPS; step++) await network.differentiate(blank);
}

/** Keeps gradients as arrays: they come back with the loss, and combining them then needs no shader or read-back. */
class NetworkTrainer implements Trainer {
  private readonly gradients = new Map<number, Float32Array>();

  constructor(private readonly network: Network) {}

  get backend(): Backend {
    return this.network.backend;
  }

  setWeights(weights: Float32Array): void {
    this.network.setWeights(weights);
    this.gradients.clear();
  }

  async compute(shard: number, batch: Batch): Promise<number> {
    const { loss, gradient } = await this.network.differentiate(batch);
    this.gradients.set(shard, gradient);
    return loss;
  }

  combine(terms: readonly Term[]): Promise<Float32Array> {
    return new Promise((resolve) => resolve(sumBlocks(terms, this.gradients)));
  }

  liveTensors(): number {
    return tf.memory().numTensors;
  }

  dispose(): void {
    this.network.dispose();
    this.gradients.clear();
  }
}
