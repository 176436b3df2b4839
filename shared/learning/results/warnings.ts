import { sum } from "../../lists.ts";
import { counted, listed, percent, quoted } from "../../wording.ts";
import type { RegressionScores } from "../trainer.ts";
import { type Answers, type ClassScore, classScores } from "./answers.ts";

/** A lead over the commonest answer of fewer standard errors than this may be luck. */
const STANDARD_ERRORS = 2;
/** A model that avoids this share of the commonest answer's mistakes has learned, however small the test set. */
const CLEAR_GAIN = 0.5;
/** A regression that explains less of the variance than this has learned next to nothing. */
const LEAST_R2 = 0.05;

export function regressionWarnings({ r2 }: RegressionScores): string[] {
  if (!(r2 < LEAST_R2)) return [];
  return [
    `The model does little or no better than always answering the mean: its R² is ${r2.toFixed(2)}, where the mean ` +
      "scores 0. Check that the label is right and that the other columns bear on it. Then try more examples or, if " +
      "the test loss rose as it trained, fewer rounds or the linear model.",
  ];
}

/** What an accuracy hides, and what to try next. */
export function resultWarnings(answers: Answers): string[] {
  const scores = classScores(answers).filter(({ rows }) => rows > 0);
  if (scores.every(({ rows, right }) => right === rows)) return [];
  return [baselineWarning(scores), missedClassWarning(scores)].filter((warning) => warning !== undefined);
}

function baselineWarning(scores: readonly ClassScore[]): string | undefined {
  const total = sum(scores.map(({ rows }) => rows));
  const commonest = scores.reduce((most, score) => (score.rows > most.rows ? score : most));
  const accuracy = sum(scores.map(({ right }) => right)) / total;
  const baseline = commonest.rows / total;
  const luck = STANDARD_ERRORS * Math.sqrt((baseline * (1 - baseline)) / total);
  if (accuracy > baseline && accuracy - baseline >= Math.min(luck, CLEAR_GAIN * (1 - baseline))) return undefined;
  const margin = accuracy > baseline ? `, as far as ${counted(total, "test row")} can tell` : "";
  return (
    `The model does no better than the commonest answer${margin}: it scores ${percent(accuracy, 2)}, and always ` +
    `answering ${quoted(commonest.name)} ${accuracy === baseline ? "also " : ""}scores ${percent(baseline, 2)}. ` +
    "Check that the labels are right and that the inputs bear on them. Then try more rounds, a lower learning " +
    "rate, the Adam optimizer, or more examples."
  );
}

function missedClassWarning(scores: readonly ClassScore[]): string | undefined {
  const missed = scores.filter(({ right }) => right === 0);
  if (missed.length === 0) return undefined;
  const names = listed(missed.map(({ name }) => name));
  const rows = sum(missed.map((score) => score.rows));
  const finding =
    missed.length === 1
      ? `one class: it finds 0 of the ${counted(rows, `${names} test row`)}`
      : `${counted(missed.length, "class", "classes")}: it finds 0 of the ${counted(rows, "test row")} of ${names}`;
  return (
    `The model never finds ${finding}. Try more examples of what it misses, fewer of the common classes, or more ` +
    "rounds. The confusion matrix shows what it answers instead."
  );
}
