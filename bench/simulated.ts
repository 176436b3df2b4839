import type { ClusterEvent } from "../shared/cluster/events.ts";
import type { Report } from "../shared/cluster/report.ts";
import { type Hardware, VirtualCluster } from "../shared/cluster/simulation/virtual-cluster.ts";
import type { ClusterWorker } from "../shared/cluster/worker/worker.ts";
import type { Dataset } from "../shared/data/dataset.ts";
import { batchSize, parseJob } from "../shared/job.ts";
import { startBackend } from "../shared/learning/backends.ts";
import { openEvaluator } from "../shared/learning/evaluate.ts";
import { openTrainer } from "../shared/learning/open-trainer.ts";
import { startingModel } from "../shared/learning/starting-model.ts";
import { pooled } from "../shared/learning/trainer-pool.ts";
import type { Backend, Evaluation, Trainer } from "../shared/learning/trainer.ts";
import { range } from "../shared/lists.ts";
import { reportOf, type Settings, WORKERS } from "./runs.ts";

const NOT_MEASURED: Evaluation = { accuracy: NaN, loss: NaN, perClass: [] };
const LONGEST_VIRTUAL_MS = 3_600_000;

export interface Staging {
  /** Workers take them in turn, and the coordinator has the first. */
  readonly backends?: readonly Backend[];
  readonly onEvent?: (event: ClusterEvent, room: { cluster: VirtualCluster; workers: ClusterWorker[] }) => void;
}

/** As `tabgrad simulate`, on any hardware. Unless the job has a target, accuracy is measured only at the end. */
export async function runSimulated(
  settings: Settings,
  dataset: Dataset,
  hardware?: Partial<Hardware>,
  { backends, onEvent }: Staging = {},
): Promise<Report> {
  const job = parseJob({ workers: WORKERS, ...settings });
  const { task, test } = dataset;
  await startBackend(job.backend);
  const model = await startingModel(job, task);
  const evaluator = await openEvaluator(model.architecture, task, test);
  const trainers: Trainer[] = [];
  for (const backend of backends ?? [job.backend]) {
    const { trainer } = await openTrainer({
      ...job,
      backend,
      batch: batchSize(job),
      architecture: model.architecture,
      task,
    });
    trainers.push(trainer);
  }
  const openers = trainers.map(pooled).map((trainer) => () => Promise.resolve({ trainer }));
  const cluster: VirtualCluster = new VirtualCluster({
    hardware,
    emit: (event) => onEvent?.(event, { cluster, workers }),
    openTrainer: openers[0],
  });
  const workers = range(job.workers ?? WORKERS).map((seat) =>
    cluster.createWorker({ openTrainer: openers[seat % openers.length] }),
  );
  const evaluate = async (weights: Float32Array) => (job.targetAccuracy ? evaluator.evaluate(weights) : NOT_MEASURED);
  try {
    for (const worker of workers) void worker.serve(cluster.connect());
    const request = { job, dataset, model, evaluate, ...cluster.repeatable };
    const { report, weights } = await cluster.train(request, LONGEST_VIRTUAL_MS);
    const { accuracy, regression } = job.targetAccuracy ? report : await evaluator.evaluate(weights);
    return reportOf(settings, { report: { ...report, accuracy, regression } });
  } finally {
    await cluster.close();
    for (const trainer of trainers) trainer.dispose();
    evaluator.dispose();
  }
}
