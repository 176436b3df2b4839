import type { Labels } from "../../data/dataset.ts";

/** What a model answered for each test row, beside the truth. Both are indices into `classes`. */
export interface Answers {
  readonly classes: readonly string[];
  readonly labels: Labels;
  /** −1 where the model gave no answer, because its output was not a number. */
  readonly guesses: ArrayLike<number>;
}

export interface ClassScore {
  readonly name: string;
  /** Its test rows, and how many of them the model got right. */
  readonly rows: number;
  readonly right: number;
}

export function classScores({ classes, labels, guesses }: Answers): ClassScore[] {
  const scores = classes.map((name) => ({ name, rows: 0, right: 0 }));
  labels.forEach((label, row) => {
    scores[label].rows++;
    if (guesses[row] === label) scores[label].right++;
  });
  return scores;
}
