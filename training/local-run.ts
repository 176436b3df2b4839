import type { Coordinator } from "../shared/cluster/coordinator/coordinator.ts";
import type { RunResult } from "../shared/cluster/coordinator/run-request.ts";
import { outputFiles } from "../shared/cluster/output-files.ts";
import type { Dataset } from "../shared/data/dataset.ts";
import type { Job } from "../shared/job.ts";
import { resumedModel, type StartingModel, startingModel } from "../shared/learning/starting-model.ts";
import type { Architecture } from "../shared/learning/trainer.ts";
import type { TrainingResult } from "./result.ts";
import type { ClusterOptions } from "./run-job.ts";

// The start and the end of a run whose coordinator is in this process. Both need a started backend.

export async function openModel(job: Job, { dataset, model, resume, emit }: ClusterOptions): Promise<StartingModel> {
  const opened = resume ? await resumedModel(resume) : await startingModel(job, dataset.task, model);
  for (const message of opened.warnings) emit?.({ type: "notice", message });
  return opened;
}

interface StartedRun {
  readonly coordinator: Coordinator;
  readonly architecture: Architecture;
  readonly dataset: Dataset;
  readonly signal?: AbortSignal;
}

/** Waits for a run to end, and stops it at the signal. */
export async function finishRun(
  training: Promise<RunResult>,
  { coordinator, architecture, dataset: { task, extractor }, signal }: StartedRun,
): Promise<TrainingResult> {
  const stop = () => coordinator.stop();
  if (signal?.aborted) stop();
  signal?.addEventListener("abort", stop);
  const { report, weights } = await training.finally(() => signal?.removeEventListener("abort", stop));
  return { report, weights, files: await outputFiles({ architecture, weights, task, report, extractor }) };
}
