import * as tf from "@tensorflow/tfjs-core";
import type { Task } from "../data/dataset.ts";
import { startBackend } from "./backends.ts";
import { Network } from "./network.ts";
import type { Architecture, Backend, Trainer } from "./trainer.ts";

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
  return { trainer: trainerOn(network), fallback };
}

async function warmUp(network: Network, { task, batch }: TrainerSetup): Promise<void> {
  const blank = { inputs: new Float32Array(batch * tf.util.sizeFromShape(task.shape)), labels: new Uint16Array(batch) };
  network.setWeights(new Float32Array(network.parameters));
  for (let step = 0; step < WARM_UP_STEPS; step++) await network.differentiate(blank);
}

function trainerOn(network: Network): Trainer {
  let loaded: Float32Array | undefined;
  function at(weights: Float32Array): Network {
    if (weights !== loaded) network.setWeights(weights);
    loaded = weights;
    return network;
  }
  return {
    backend: network.backend,
    differentiate: (weights, batch, into) => at(weights).differentiate(batch, into),
    encode: network.backend === "webgl" ? (weights, terms) => at(weights).encode(terms) : undefined,
    liveTensors: () => tf.memory().numTensors,
    dispose: () => network.dispose(),
  };
}
