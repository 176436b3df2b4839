// A worker thread, so that measuring accuracy never holds up a round or the heartbeat.
import type { Rows, Task } from "../shared/data/dataset.ts";
import { startBackend } from "../shared/learning/backends.ts";
import { type Evaluator, openEvaluator } from "../shared/learning/evaluate.ts";
import type { Architecture } from "../shared/learning/trainer.ts";
import { answerRequests } from "./thread.ts";

export type EvaluatorRequest =
  { type: "open"; architecture: Architecture; task: Task; test: Rows } | { type: "evaluate"; weights: Float32Array };

let evaluator: Evaluator | undefined;

answerRequests(async (request: EvaluatorRequest) => {
  if (request.type === "evaluate") {
    if (!evaluator) throw new Error("no model is loaded");
    return evaluator.evaluate(request.weights);
  }
  await startBackend("auto");
  evaluator = await openEvaluator(request.architecture, request.task, request.test);
});
