import { type Checkpoint, requireSameData } from "../shared/cluster/checkpoint.ts";
import { planCode } from "../shared/cluster/plan.ts";
import type { DataFile, Dataset } from "../shared/data/dataset.ts";
import { InputError } from "../shared/input-error.ts";
import type { Job } from "../shared/job.ts";
import { isBuiltIn } from "../shared/learning/model-names.ts";
import { readData } from "./data.ts";
import { readModel } from "./model.ts";
import { warn } from "./printable.ts";

/** The job's data and, unless it is built in or resumed, its model. Prints what was doubtful in the data. */
export async function readMaterials(job: Job, resume?: Checkpoint): Promise<{ dataset: Dataset; model?: DataFile[] }> {
  const dataset = await readData(job.data, job.label);
  if (resume) requireSameData(resume, dataset);
  dataset.summary?.warnings.forEach(warn);
  const [rows, { shards }] = [dataset.train.labels.length, planCode(job).design];
  if (job.shards === "dealt" && rows < shards) {
    throw new InputError(
      `${job.data} has ${rows} training rows, fewer than the ${shards} shards. Use fewer --workers, or more rows.`,
    );
  }
  return { dataset, model: isBuiltIn(job.model) || resume ? undefined : await readModel(job.model) };
}
