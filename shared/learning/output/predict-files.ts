import { toBatch } from "../../data/batch.ts";
import type { DataFile } from "../../data/dataset.ts";
import { readInputs } from "../../data/read.ts";
import { InputError } from "../../input-error.ts";
import { range } from "../../lists.ts";
import { loadModel } from "../own/load.ts";
import { readSavedModel } from "../own/saved-model.ts";
import { openPredictor } from "../predictor.ts";
import { FILES } from "./names.ts";
import { readPreprocessing } from "./preprocessing.ts";

export interface Predictions {
  /** One for each example, in order. `confidence` is the model's probability for the label. */
  readonly rows: { label: string; confidence: number }[];
  /** Of the examples, if they are files. */
  readonly names?: string[];
  readonly warnings: string[];
}

/** Applies the model in a run's output folder to the examples in some files. Needs a started backend. */
export async function predictFiles(folder: readonly DataFile[], files: readonly DataFile[]): Promise<Predictions> {
  const [preprocessing, ...modelFiles] = [FILES.preprocessing, FILES.model, FILES.weights].map((name) => {
    const file = folder.find(({ path }) => path === name);
    if (file) return file;
    throw new InputError(`The model's folder has no ${name}. Give one that run or simulate wrote with --out.`);
  });
  const task = readPreprocessing(preprocessing);
  const saved = readSavedModel(modelFiles);
  if (!saved.weights) throw new InputError(`${FILES.model} does not list ${FILES.weights}. Copy the folder again.`);
  const { architecture, weights } = await loadModel(saved, 0);
  const { features, count, names, warnings } = await readInputs(files, task);
  const { inputs } = toBatch({ features, labels: new Uint16Array(count) });

  const predictor = await openPredictor(architecture, task);
  const all = await predictor.predict(weights, inputs).finally(() => predictor.dispose());
  const { classes } = task;
  const rows = range(count).map((row) => {
    const probabilities = all.subarray(row * classes.length, (row + 1) * classes.length);
    const confidence = Math.max(...probabilities);
    if (Number.isNaN(confidence)) {
      throw new InputError(`The model overflows on example ${row + 1}. Check its values, or train with a lower --lr.`);
    }
    return { label: classes[probabilities.indexOf(confidence)], confidence };
  });
  return { rows, names, warnings };
}
