// A worker thread, so that a long gradient never holds up the heartbeat.
import { parentPort } from "node:worker_threads";
import type { Batch } from "../../shared/data/dataset.ts";
import { messageOf } from "../../shared/input-error.ts";
import { openTrainer, type TrainerSetup } from "../../shared/learning/open-trainer.ts";
import type { Backend, Gradient, Trainer } from "../../shared/learning/trainer.ts";

export type TrainerRequest =
  | { type: "open"; setup: TrainerSetup }
  /** The weights are left out if they are the last request's. */
  | { type: "differentiate"; weights?: Float32Array; batch: Batch };

export interface TrainerResults {
  open: { backend: Backend; fallback?: string };
  differentiate: Gradient;
}

export type TrainerReply = { result: TrainerResults[keyof TrainerResults]; tensors: number } | { problem: string };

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

parentPort?.on("message", (request: TrainerRequest) => {
  const reply = (message: TrainerReply) => parentPort?.postMessage(message);
  handle(request).then(
    (result) => reply({ result, tensors: trainer?.liveTensors() ?? 0 }),
    (error: unknown) => reply({ problem: messageOf(error) }),
  );
});
