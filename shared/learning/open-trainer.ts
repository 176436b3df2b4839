import * as tf from "@tensorflow/tfjs-core";
import type { Batch, Task } from "../data/dataset.ts";
import { rowWidth } from "../data/rows.ts";
import { BackendChooser, type OpenedTrainer } from "./backend-chooser.ts";
import { resumeBackend, startBackend } from "./backends.ts";
import { Network } from "./network.ts";
import { timeGradient } from "./time-gradient.ts";
import type { Architecture, Backend, Trainer } from "./trainer.ts";
import { hasRealGpu } from "./webgl.ts";

/** WebGL may need other shaders once the weights are on the GPU, so one step does not compile them all. */
const WARM_UP_STEPS = 2;
/** For timing each backend. */
const TRIAL_MS = 250;

const chooser = new BackendChooser();

export interface TrainerSetup {
  readonly architecture: Architecture;
  readonly task: Task;
  readonly backend: "auto" | Backend;
  /** Rows in a usual batch. Other sizes work too, but WebGL compiles its shaders anew for each. */
  readonly batch: number;
}

/** Resolves once the trainer is warm. With a real GPU, `auto` takes whichever of wasm and WebGL is faster at this job. */
export async function openTrainer(setup: TrainerSetup): Promise<OpenedTrainer> {
  if (setup.backend !== "auto" || !hasRealGpu()) return openOn(setup.backend, setup);
  let parameters = 0;
  const opened = await chooser.openFastest({
    key: `${setup.batch} ${setup.architecture}`,
    async open(backend) {
      const candidate = await openOn(backend, setup);
      parameters = candidate.parameters;
      return candidate;
    },
    time: (trainer) => timeGradient(trainer, new Float32Array(parameters), blankBatch(setup), TRIAL_MS),
  });
  // A predictor opens on the current backend, which may be the one that was not chosen.
  resumeBackend(opened.trainer.backend);
  return opened;
}

async function openOn(
  choice: TrainerSetup["backend"],
  setup: TrainerSetup,
): Promise<OpenedTrainer & { parameters: number }> {
  const { backend, fallback } = await startBackend(choice);
  const network = await Network.open(setup.architecture, setup.task, backend);
  try {
    await warmUp(network, setup);
  } catch (error) {
    network.dispose();
    throw error;
  }
  return { trainer: trainerOn(network), fallback, parameters: network.parameters };
}

function blankBatch({ task, batch }: TrainerSetup): Batch {
  return { inputs: new Float32Array(batch * rowWidth(task)), labels: new Uint16Array(batch) };
}

async function warmUp(network: Network, setup: TrainerSetup): Promise<void> {
  const blank = blankBatch(setup);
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
    differentiateAll:
      network.backend === "webgl" ? (weights, batches) => at(weights).differentiateAll(batches) : undefined,
    liveTensors: () => tf.memory().numTensors,
    dispose: () => network.dispose(),
  };
}
