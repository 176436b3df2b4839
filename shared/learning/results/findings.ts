import type { Labels, Task } from "../../data/dataset.ts";
import { inUnits } from "../../data/task.ts";
import { range } from "../../lists.ts";
import type { Evaluation } from "../trainer.ts";
import { type ConfusionMatrix, confusionMatrix } from "./confusion.ts";
import { regressionWarnings, resultWarnings } from "./warnings.ts";

const MOST_POINTS = 200;

/** One test row of a regression, in the label's units. */
export interface FitPoint {
  readonly actual: number;
  readonly predicted: number;
}

/** What a final model's answers show beyond its score. */
export interface Findings {
  readonly warnings: string[];
  readonly confusion?: ConfusionMatrix;
  /** Evenly spaced test rows. */
  readonly fit?: FitPoint[];
}

export function findingsOf(
  { guesses, regression }: Partial<Evaluation>,
  labels: Labels,
  { classes, target }: Task,
): Findings {
  if (!guesses) return { warnings: [] };
  if (!target) {
    const answers = { classes, labels, guesses };
    return { warnings: resultWarnings(answers), confusion: confusionMatrix(answers) };
  }
  const count = Math.min(MOST_POINTS, labels.length);
  const fit = range(count)
    .map((at) => Math.floor((at * labels.length) / count))
    .map((row) => ({ actual: inUnits(labels[row], target), predicted: inUnits(guesses[row], target) }));
  return { warnings: regression ? regressionWarnings(regression) : [], fit };
}
