// A worker thread, so that a long gradient never holds up the heartbeat.
import type { Batch } from "../shared/data/dataset.ts";
import { openTrainer, type TrainerSetup } from "../shared/learning/open-trainer.ts";
import type { Backend, Gradient, Trainer } from "../shared/learning/trainer.ts";
import { answerRequests } from "./thread.ts";

export type TrainerRequest =
  | { type: "open"; setup: TrainerSetup }
  /** The weights are left out if they are the last request's. */
  | { type: "differentiate"; weights?: Float32Array; batch: Batch };

export interface TrainerResults {
  open: { backend: Backend; fallback?: string };
  differentiate: Gradient;
}

let trainer: Trainer | undefined;
let weights: Float32Array | undefined;

async function handle(request: TrainerRequest): Promise<TrainerResults[keyof TrainerResults]> {
  if (request.type === "open") {
    trainer?.dispose();
    trainer = undefined;
    const opened = await openTrainer(request.setup);
    trainer = opened.trainer;
    return { backend: trainer.backend, fallback: opened.fallback };
  }
  weights = request.weights ?? weights;
  if (!trainer || !weights) throw new Error("no model is loaded");
  return trainer.differentiate(weights, request.batch);
}

answerRequests(async (request: TrainerRequest) => ({
  result: await handle(request),
  tensors: trainer?.liveTensors() ?? 0,
}));
