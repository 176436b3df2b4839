import { range, sum } from "../../lists.ts";
import { type Answers, classScores } from "./answers.ts";

/** A matrix grows with the square of this. */
const MAX_CLASSES = 100;

export interface ConfusionMatrix {
  /** In the task's order. Of too many classes, those with the most mistakes. */
  readonly classes: string[];
  /** `counts[i][j]` test rows of class i were taken for class j. */
  readonly counts: number[][];
  /** The test rows of each class that were taken for an omitted class, or got no answer. */
  readonly other: number[];
  /** How many of the task's classes are left out. */
  readonly omitted: number;
}

export function confusionMatrix(answers: Answers): ConfusionMatrix {
  const scores = classScores(answers);
  const mistakes = scores.map(({ rows, right }) => rows - right);
  const kept = range(scores.length)
    .sort((a, b) => mistakes[b] - mistakes[a])
    .slice(0, MAX_CLASSES)
    .sort((a, b) => a - b);
  const places = new Map(kept.map((label, place) => [label, place]));
  const counts = kept.map(() => kept.map(() => 0));
  answers.labels.forEach((label, row) => {
    const [actual, guessed] = [places.get(label), places.get(answers.guesses[row])];
    if (actual !== undefined && guessed !== undefined) counts[actual][guessed]++;
  });
  return {
    classes: kept.map((label) => scores[label].name),
    counts,
    other: kept.map((label, place) => scores[label].rows - sum(counts[place])),
    omitted: scores.length - kept.length,
  };
}

/** The matrix as it is shown, with a last column for the other answers if there are any. */
export function confusionTable({ classes, counts, other }: ConfusionMatrix): { columns: string[]; rows: number[][] } {
  if (sum(other) === 0) return { columns: classes, rows: counts };
  return { columns: [...classes, "(other)"], rows: counts.map((row, at) => [...row, other[at]]) };
}
