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

/** A checkpoint may have been made on photos that were decoded at full size, whose rows differ slightly. */
async function readResumedData({ data, label }: Job, resume: Checkpoint): Promise<Dataset> {
  const usual = await readData(data, label);
  const mayDiffer = !usual.task.table && fingerprintOf(usual) !== resume.fingerprint;
  const dataset = mayDiffer ? await readData(data, label, { fullSize: true }) : usual;
  requireSameData(resume, dataset);
  return dataset;
}
