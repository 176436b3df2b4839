import type { DataFile, Task } from "../data/dataset.ts";
import { InputError } from "../input-error.ts";
import { trainableShapes } from "./flat-weights.ts";
import { isBuiltIn } from "./model-names.ts";
import { createModel } from "./models.ts";
import { checkGradients } from "./own/gradients.ts";
import { checkLayers, statisticsWarnings } from "./own/layers.ts";
import { loadModel } from "./own/load.ts";
import { readSavedModel } from "./own/saved-model.ts";
import { rewriteScaling } from "./own/scaling.ts";
import { widenSingleOutput } from "./own/single-output.ts";
import type { Shape } from "./shapes.ts";
import { buildLayers, readTopology } from "./topology.ts";
import type { Architecture, Backend } from "./trainer.ts";

/** What a job says of its model. */
interface ModelSettings {
  readonly model: string;
  readonly seed: number;
  readonly backend: "auto" | Backend;
}

export interface StartingModel {
  /** For the report's `job.model`. */
  readonly name: string;
  readonly architecture: Architecture;
  readonly shapes: readonly Shape[];
  readonly weights: Float32Array;
  readonly warnings: string[];
}

/** The model that a run goes on with. Needs a started backend. */
export async function resumedModel(from: {
  job: ModelSettings;
  architecture: Architecture;
  state: { weights: Float32Array };
}): Promise<StartingModel> {
  const { job, architecture, state } = from;
  return { name: job.model, architecture, shapes: await shapesOf(architecture), weights: state.weights, warnings: [] };
}

/**
 * The model that a run begins with: the user's `own`, if given, or else the job's. Needs a started backend.
 * @throws InputError that names the layer at fault, if it could not be trained.
 */
export async function startingModel(job: ModelSettings, task: Task, own?: readonly DataFile[]): Promise<StartingModel> {
  if (!own) {
    if (!isBuiltIn(job.model)) throw new InputError(`The files of the model ${job.model} were not given. Add them.`);
    return { name: job.model, ...createModel(job.model, task, job.seed), warnings: [] };
  }
  const saved = readSavedModel(own);
  const constants = { ...(await rewriteScaling(saved, task)), ...widenSingleOutput(saved.topology, task) };
  checkLayers(saved.topology, task);
  const model = await loadModel(saved, job.seed, constants);
  const { architecture, weights } = model;
  if (weights.length === 0) throw new InputError("The model has no weights to train. Add a layer, or unfreeze one.");
  await checkGradients(model, task, job.backend);
  const warnings = saved.weights ? [] : [`${saved.path} came without weights, so training starts from random ones.`];
  warnings.push(...statisticsWarnings(saved.topology));
  const name = isBuiltIn(job.model) ? saved.path : job.model;
  return { name, architecture, shapes: await shapesOf(architecture), weights, warnings };
}

async function shapesOf(architecture: Architecture): Promise<Shape[]> {
  const model = await buildLayers(readTopology(architecture));
  const shapes = trainableShapes(model);
  model.dispose();
  return shapes;
}
