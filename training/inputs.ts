import { warn } from "../cli/printable.ts";
import { type Checkpoint, fingerprintOf, requireSameData } from "../shared/cluster/checkpoint.ts";
import { planCode } from "../shared/cluster/plan.ts";
import type { DataFile, Dataset } from "../shared/data/dataset.ts";
import { InputError } from "../shared/input-error.ts";
import type { Job } from "../shared/job.ts";
import { isBuiltIn } from "../shared/learning/model-names.ts";
import { readData } from "./data.ts";
import { readModel } from "./model.ts";

/** The job's data and, unless it is built in or resumed, its model. Prints what was doubtful in the data. */
export async function readInputs(job: Job, resume?: Checkpoint): Promise<{ dataset: Dataset; model?: DataFile[] }> {
  const dataset = resume ? await readResumedData(job, resume) : await readData(job.data, job.label);
  dataset.summary?.warnings.forEach(warn);
  const [rows, { shards }] = [dataset.train.labels.length, planCode(job).design];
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
