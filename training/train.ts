import { guardListener } from "../shared/cluster/coordinator/observers/guard.ts";
import { messageOf } from "../shared/input-error.ts";
import { checkArguments, type JobSettings, type TrainingOptions } from "./options.ts";
import { readJob } from "./read-job.ts";
import { TrainingError, type TrainingResult } from "./result.ts";
import { runJob } from "./run-job.ts";

/** Each loads TensorFlow.js, which bad input need not wait for. */
const CLUSTERS = {
  simulator: async () => (await import("./simulation.ts")).simulate,
  room: async () => (await import("./room.ts")).trainInRoom,
};

/**
 * Trains a model, and prints nothing. Bad input rejects with the command line's message.
 * @throws TrainingError, which holds what was learned, if the run fails once it has begun.
 */
export async function train(job: JobSettings = {}, options: TrainingOptions = {}): Promise<TrainingResult> {
  checkArguments(job, options);
  const { cluster = "simulator", onEvent = () => {} } = options;
  const checked = await readJob(job, options);
  let learned: TrainingResult | undefined;
  const result = await runJob(checked, { ...options, emit: guardListener(onEvent) }, async (...run) => {
    const trainOnCluster = await CLUSTERS[cluster]();
    return (learned = await trainOnCluster(...run));
  }).catch((cause: unknown) => {
    if (!learned) throw cause;
    throw new TrainingError(`The model could not be written to ${options.out}: ${messageOf(cause)}`, learned, {
      cause,
    });
  });
  const { ending } = result.report;
  if (ending.reason === "failed") throw new TrainingError(ending.message, result);
  return result;
}
