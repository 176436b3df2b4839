import type { Report } from "../shared/cluster/report.ts";
import { type Hardware, VirtualCluster } from "../shared/cluster/simulation/virtual-cluster.ts";
import type { Dataset } from "../shared/data/dataset.ts";
import { parseJob } from "../shared/job.ts";
import { startBackend } from "../shared/learning/backends.ts";
import { openEvaluator } from "../shared/learning/evaluate.ts";
import { openTrainer } from "../shared/learning/open-trainer.ts";
import { startingModel } from "../shared/learning/starting-model.ts";
import { pooled } from "../shared/learning/trainer-pool.ts";
import type { Evaluation } from "../shared/learning/trainer.ts";
import { reportOf, type Settings, WORKERS } from "./runs.ts";

const NOT_MEASURED: Evaluation = { accuracy: NaN, loss: NaN, perClass: [] };
const LONGEST_VIRTUAL_MS = 3_600_000;

/** As `tabgrad simulate`, on any hardware. Unless the job has a target, accuracy is measured only at the end. */
export async function runSimulated(
  settings: Settings,
  dataset: Dataset,
  hardware?: Partial<Hardware>,
): Promise<Report> {
  const job = parseJob({ workers: WORKERS, ...settings });
  const { task, test } = dataset;
  await startBackend(job.backend);
  const model = await startingModel(job, task);
  const evaluator = await openEvaluator(model.architecture, task, test);
  const { trainer } = await openTrainer({ ...job, architecture: model.architecture, task });
  const shared = { trainer: pooled(trainer) };
  const cluster = new VirtualCluster({ hardware, emit: () => {}, openTrainer: () => Promise.resolve(shared) });
  const evaluate = async (weights: Float32Array) => (job.targetAccuracy ? evaluator.evaluate(weights) : NOT_MEASURED);
  try {
    for (let seat = 0; seat < (job.workers ?? WORKERS); seat++) void cluster.createWorker().serve(cluster.connect());
    const request = { job, dataset, model, evaluate, ...cluster.repeatable };
    const { report, weights } = await cluster.train(request, LONGEST_VIRTUAL_MS);
    const { accuracy, regression } = job.targetAccuracy ? report : await evaluator.evaluate(weights);
    return reportOf(settings, { report: { ...report, accuracy, regression } });
  } finally {
    await cluster.close();
    trainer.dispose();
    evaluator.dispose();
  }
}
