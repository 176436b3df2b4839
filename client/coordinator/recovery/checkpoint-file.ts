import { type Checkpoint, MAX_CHECKPOINT_BYTES, readCheckpoint } from "../../../shared/cluster/checkpoint.ts";
import { InputError } from "../../../shared/input-error.ts";
import type { Job } from "../../../shared/job.ts";
import { scoreOf } from "../../../shared/learning/trainer.ts";

export async function openCheckpoint(file: Blob, name = "The file"): Promise<Checkpoint> {
  if (file.size > MAX_CHECKPOINT_BYTES) throw new InputError(`${name} is too large to be a tabgrad checkpoint.`);
  return readCheckpoint(new Uint8Array(await file.arrayBuffer()), name);
}

/** The checkpoint's own job or, if that was finished, as many rounds again. */
export function continuedJob({ job, state: { round }, evaluations }: Checkpoint): Job {
  const reached = evaluations.some((record) => scoreOf(record) >= (job.targetAccuracy ?? Infinity));
  return {
    ...job,
    rounds: round < job.rounds ? job.rounds : round + job.rounds,
    targetAccuracy: reached ? undefined : job.targetAccuracy,
  };
}
