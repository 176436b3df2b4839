import { type Checkpoint, fingerprintOf, requireSameData } from "../shared/cluster/checkpoint.ts";
import type { Emit } from "../shared/cluster/events.ts";
import type { DataFile, Dataset } from "../shared/data/dataset.ts";
import { InputError } from "../shared/input-error.ts";
import type { Job } from "../shared/job.ts";
import { isBuiltIn } from "../shared/learning/model-names.ts";
import { readData } from "./data.ts";
import { readModel } from "./model.ts";
import type { CheckedJob } from "./read-job.ts";

export interface Inputs {
  readonly dataset: Dataset;
  /** The files of the user's own model, unless the run is resumed. */
  readonly model?: readonly DataFile[];
}

export async function readInputs({ job, design: { shards }, resume }: CheckedJob, emit: Emit): Promise<Inputs> {
  const dataset = resume ? await readResumedData(job, resume) : await readData(job.data, job.label);
  for (const message of dataset.summary?.warnings ?? []) emit({ type: "warning", message });
  const rows = dataset.train.labels.length;
  if (job.shards === "dealt" && rows < shards) {
    throw new InputError(
      `${job.data} has ${rows} training rows, fewer than the ${shards} shards. Use fewer --workers, or more rows.`,
    );
  }
  return { dataset, model: isBuiltIn(job.model) || resume ? undefined : await readModel(job.model) };
}

/** A checkpoint may have been made on a table that was read literally, or on photos that were decoded at full size. */
async function readResumedData({ data, label }: Job, resume: Checkpoint): Promise<Dataset> {
  const usual = await readData(data, label).catch(refusal);
  if (!(usual instanceof InputError) && fingerprintOf(usual) === resume.fingerprint) return usual;
  const other = await readData(data, label, { fullSize: true }).catch(refusal);
  if (!(other instanceof InputError) && fingerprintOf(other) === resume.fingerprint) return other;
  if (usual instanceof InputError) throw usual;
  requireSameData(resume, usual);
  return usual;
}

function refusal(error: unknown): InputError {
  if (error instanceof InputError) return error;
  throw error;
}
