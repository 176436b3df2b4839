import type { Task } from "../../shared/data/dataset.ts";
import { percent } from "../../shared/wording.ts";

/** How the page speaks of what a model is judged by. */
export interface ScoreWording {
  readonly name: string;
  readonly title: string;
  /** Under its name, and by itself in a sentence. */
  readonly figure: (score: number) => string;
  readonly phrase: (score: number) => string;
}

const ACCURACY: ScoreWording = {
  name: "Accuracy",
  title: "Test accuracy",
  figure: (score) => percent(score),
  phrase: (score) => percent(score),
};
const R2: ScoreWording = {
  name: "R²",
  title: "Test R²",
  figure: (score) => String(Number(score.toFixed(3))),
  phrase: (score) => `R² ${R2.figure(score)}`,
};

export function scoreWording(task: Task | undefined): ScoreWording {
  return task?.target ? R2 : ACCURACY;
}
