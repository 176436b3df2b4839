import type { Labels, Task } from "../../data/dataset.ts";
import type { Target } from "../../data/task.ts";
import { mean, sum } from "../../lists.ts";
import type { Evaluation } from "../trainer.ts";

/** Judges a model's outputs for some rows, one row after another, by their labels. */
export function scoreOutputs(outputs: Float32Array, labels: Labels, { classes, target }: Task): Evaluation {
  return target ? scoreValues(outputs, labels, target) : scoreLogits(outputs, labels, classes.length);
}

function scoreValues(guesses: Float32Array, labels: Labels, { scale }: Target): Evaluation {
  const errors = Array.from(labels, (label, row) => guesses[row] - label);
  const centre = sum(labels) / labels.length;
  const variance = mean(Array.from(labels, (label) => (label - centre) ** 2));
  const loss = mean(errors.map((error) => error ** 2));
  const r2 = variance > 0 ? 1 - loss / variance : NaN;
  const regression = { r2, rmse: scale * Math.sqrt(loss), mae: scale * mean(errors.map(Math.abs)) };
  return { accuracy: NaN, loss, perClass: [], regression, guesses };
}

function scoreLogits(logits: Float32Array, labels: Labels, classes: number): Evaluation {
  const seen = new Array<number>(classes).fill(0);
  const right = new Array<number>(classes).fill(0);
  const guesses = new Int32Array(labels.length);
  let totalLoss = 0;
  labels.forEach((label, row) => {
    const { guess, loss } = scoreRow(logits.subarray(row * classes, (row + 1) * classes), label);
    guesses[row] = guess;
    seen[label]++;
    if (guess === label) right[label]++;
    totalLoss += loss;
  });
  const perClass = seen.map((count, label) => (count > 0 ? right[label] / count : null));
  return { accuracy: sum(right) / labels.length, loss: totalLoss / labels.length, perClass, guesses };
}

/** The guess is −1, and so wrong, if any logit is NaN. */
function scoreRow(logits: Float32Array, label: number): { guess: number; loss: number } {
  let [top, mass] = [-Infinity, 0];
  for (const logit of logits) top = Math.max(top, logit);
  for (const logit of logits) mass += Math.exp(logit - top);
  return { guess: logits.indexOf(top), loss: Math.log(mass) + (top - logits[label]) };
}
