import type { RunRequest } from "../shared/cluster/coordinator/run-request.ts";
import type { Emit } from "../shared/cluster/events.ts";
import { outputFiles } from "../shared/cluster/output-files.ts";
import { planCode } from "../shared/cluster/plan.ts";
import { VirtualCluster } from "../shared/cluster/simulation/virtual-cluster.ts";
import type { DataFile, Dataset } from "../shared/data/dataset.ts";
import { InputError } from "../shared/input-error.ts";
import type { Job } from "../shared/job.ts";
import { startBackend } from "../shared/learning/backends.ts";
import { openEvaluator } from "../shared/learning/evaluate.ts";
import { openTrainer } from "../shared/learning/open-trainer.ts";
import { resumedModel, startingModel } from "../shared/learning/starting-model.ts";
import { pooled } from "../shared/learning/trainer-pool.ts";
import type { RunOutput } from "./output.ts";

interface SimulationOptions extends Pick<RunRequest, "resume" | "save" | "stopwatch"> {
  readonly dataset: Dataset;
  /** The files of the user's own model. */
  readonly model?: readonly DataFile[];
  readonly emit?: Emit;
  /** Stops the run, which still resolves with what it has learned. */
  readonly signal?: AbortSignal;
}

/** Trains in this process, in virtual time, with real gradients. One job always gives one result. */
export async function simulate(
  job: Job,
  { dataset, model: own, emit = () => {}, signal, resume, save, stopwatch }: SimulationOptions,
): Promise<RunOutput> {
  if (job.backend === "webgl") throw new InputError("Node has no WebGL. Simulate with --backend wasm, or use run.");
  if (job.shards === "devices") throw new InputError("Simulated workers bring no rows. Use run for --shards devices.");
  const { seats } = planCode(job).design;
  const { task, test } = dataset;
  await startBackend(job.backend);
  const model = resume ? resumedModel(resume) : await startingModel(job, task, own);
  for (const message of model.warnings) emit({ type: "notice", message });
  const { architecture } = model;
  const evaluator = await openEvaluator(architecture, task, test);
  const { trainer } = await openTrainer({ ...job, architecture, task });
  const shared = { trainer: pooled(trainer) };
  const cluster = new VirtualCluster({ emit, openTrainer: () => Promise.resolve(shared) });
  try {
    for (let seat = 0; seat < seats; seat++) void cluster.createWorker().serve(cluster.connect());
    const training = cluster.train({
      job,
      dataset,
      model,
      resume,
      save,
      stopwatch,
      beforeRound: () => cluster.drain(),
      evaluate: (weights) => evaluator.evaluate(weights),
    });
    if (signal?.aborted) cluster.coordinator.stop();
    signal?.addEventListener("abort", () => cluster.coordinator.stop());
    const { report, weights } = await training;
    return { report, files: await outputFiles({ architecture, weights, task, report }) };
  } finally {
    await cluster.close();
    trainer.dispose();
    evaluator.dispose();
  }
}
