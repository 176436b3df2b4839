import { type Checkpoint, fingerprintOf, requireSameData } from "../shared/cluster/checkpoint.ts";
import type { Emit } from "../shared/cluster/events.ts";
import type { DataFile, Dataset } from "../shared/data/dataset.ts";
import { needsImages, type ReadOptions } from "../shared/data/read.ts";
import { InputError } from "../shared/input-error.ts";
import { isBuiltIn } from "../shared/learning/model-names.ts";
import { inputCountOf, readSavedModel } from "../shared/learning/own/saved-model.ts";
import type { Topology } from "../shared/learning/topology.ts";
import { readData } from "./data.ts";
import { extractionProgress, loadExtractor } from "./features.ts";
import { readModel } from "./model.ts";
import type { CheckedJob } from "./read-job.ts";

export interface Inputs {
  readonly dataset: Dataset;
  /** The files of the user's own model, unless the run is resumed. */
  readonly model?: readonly DataFile[];
}

type Options = Omit<ReadOptions, "name">;

export async function readInputs(checked: CheckedJob, emit: Emit, signal?: AbortSignal): Promise<Inputs> {
  const { job, design, resume } = checked;
  const model = isBuiltIn(job.model) || resume ? undefined : await readModel(job.model);
  const topology = resume ? (JSON.parse(resume.architecture) as Topology) : model && readSavedModel(model).topology;
  const dataset = await readJobData(checked, { modelInputs: topology && inputCountOf(topology) }, emit, signal);
  for (const message of dataset.summary?.warnings ?? []) emit({ type: "warning", message });
  const rows = dataset.train.labels.length;
  if (job.shards === "dealt" && rows < design.shards) {
    throw new InputError(
      `${job.data} has ${rows} training rows, fewer than the ${design.shards} shards. Use fewer --workers, or more rows.`,
    );
  }
  return { dataset, model };
}

async function readJobData(
  { job, resume }: CheckedJob,
  given: Options,
  emit: Emit,
  signal?: AbortSignal,
): Promise<Dataset> {
  const { data, label, task, features } = job;
  const options = { ...given, label, task, isPrivate: job.privacy !== undefined && job.shards === "dealt" };
  if (features === "none") return resume ? readResumedData(data, options, resume) : readData(data, options);
  if (data === "mnist") throw needsImages(data);
  const extractor = await loadExtractor(features, (message) => emit({ type: "notice", message }));
  const onProgress = extractionProgress((detail) => emit({ type: "phase", phase: "loading", detail }), signal);
  const dataset = await readData(data, { ...options, extractor, onProgress }).finally(() => extractor.dispose());
  if (resume) requireSameData(resume, dataset);
  return dataset;
}

async function readResumedData(path: string, options: Options, resume: Checkpoint): Promise<Dataset> {
  const usual = await readData(path, options).catch(refusal);
  if (!(usual instanceof InputError) && fingerprintOf(usual) === resume.fingerprint) return usual;
  const other = await readData(path, { ...options, asFirstRelease: true }).catch(refusal);
  if (!(other instanceof InputError) && fingerprintOf(other) === resume.fingerprint) return other;
  if (usual instanceof InputError) throw usual;
  requireSameData(resume, usual);
  return usual;
}

function refusal(error: unknown): InputError {
  if (error instanceof InputError) return error;
  throw error;
}
