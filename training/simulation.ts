import { planCode } from "../shared/cluster/plan.ts";
import { VirtualCluster } from "../shared/cluster/simulation/virtual-cluster.ts";
import { InputError } from "../shared/input-error.ts";
import { batchSize, type Job } from "../shared/job.ts";
import { startBackend } from "../shared/learning/backends.ts";
import { openEvaluator } from "../shared/learning/evaluate.ts";
import { openTrainer } from "../shared/learning/open-trainer.ts";
import { pooled } from "../shared/learning/trainer-pool.ts";
import { finishRun, openModel } from "./local-run.ts";
import type { TrainingResult } from "./result.ts";
import type { ClusterOptions } from "./run-job.ts";

/** Trains in this process, in virtual time, with real gradients. One job always gives one result. */
export async function simulate(job: Job, options: ClusterOptions): Promise<TrainingResult> {
  if (job.backend === "webgl") throw new InputError("Node has no WebGL. Simulate with --backend wasm, or use run.");
  if (job.shards === "devices") {
    throw new InputError(
      'Simulated workers bring no rows. Use run for --shards devices, or cluster: "room" in a program.',
    );
  }
  const { emit = () => {}, signal, ...request } = options;
  const { seats } = (request.code ?? planCode(job)).design;
  const { task, test } = request.dataset;
  await startBackend(job.backend);
  const model = await openModel(job, options);
  const { architecture } = model;
  const evaluator = await openEvaluator(architecture, task, test);
  const { trainer } = await openTrainer({ ...job, batch: batchSize(job), architecture, task });
  const shared = { trainer: pooled(trainer) };
  const cluster = new VirtualCluster({ emit, openTrainer: () => Promise.resolve(shared) });
  try {
    const residuals = request.resume?.residuals?.length === seats ? request.resume.residuals : [];
    for (let seat = 0; seat < seats; seat++) {
      void cluster.createWorker({ residual: residuals[seat]?.slice() }).serve(cluster.connect());
    }
    const training = cluster.train({
      ...{ ...request, job, model },
      ...cluster.repeatable,
      evaluate: (weights) => evaluator.evaluate(weights),
    });
    return await finishRun(training, {
      coordinator: cluster.coordinator,
      architecture,
      dataset: request.dataset,
      signal,
    });
  } finally {
    await cluster.close();
    trainer.dispose();
    evaluator.dispose();
  }
}
