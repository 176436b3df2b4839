import { inputsOfExamples } from "../../data/batch.ts";
import type { DataFile, Task } from "../../data/dataset.ts";
import { readInputs } from "../../data/read.ts";
import { inUnits, outputCount } from "../../data/task.ts";
import { InputError } from "../../input-error.ts";
import { range } from "../../lists.ts";
import { loadModel } from "../own/load.ts";
import { readSavedModel } from "../own/saved-model.ts";
import { openPredictor } from "../predictor.ts";
import { FILES } from "./names.ts";
import { readPreprocessing } from "./preprocessing.ts";

/** `confidence` is the model's probability for the label. A regression gives a value in the label's units. */
export type Prediction = { label: string; confidence: number } | { value: number };

export interface Predictions {
  /** One for each example, in order. */
  readonly rows: Prediction[];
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
  const { task, resamples } = readPreprocessing(preprocessing);
  const saved = readSavedModel(modelFiles);
  if (!saved.weights) throw new InputError(`${FILES.model} does not list ${FILES.weights}. Copy the folder again.`);
  const { architecture, weights } = await loadModel(saved, 0);
  const predictor = await openPredictor(architecture, task);
  try {
    const apply = (inputs: Float32Array) => predictor.predict(weights, inputs);
    const each = outputCount(task);
    // An extractor's images are too large to keep, so the model is applied to each as it is read.
    const model = resamples ? { shape: task.shape, outputs: each, apply } : undefined;
    const examples = await readInputs(files, task, { model });
    const { features, count, names, warnings } = examples;
    const all = model ? features : await apply(inputsOfExamples(examples));
    const rows = range(count).map((row) =>
      predictionOf(Array.from(all.subarray(row * each, (row + 1) * each)), task, row),
    );
    return { rows, names, warnings };
  } finally {
    predictor.dispose();
  }
}

function predictionOf(outputs: readonly number[], { classes, target }: Task, row: number): Prediction {
  const largest = Math.max(...outputs);
  if (!Number.isFinite(largest)) {
    throw new InputError(`The model overflows on example ${row + 1}. Check its values, or train with a lower --lr.`);
  }
  return target
    ? { value: inUnits(largest, target) }
    : { label: classes[outputs.indexOf(largest)], confidence: largest };
}
