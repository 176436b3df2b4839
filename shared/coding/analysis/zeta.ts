import { range } from "../../lists.ts";
import { requireProbability } from "../checks.ts";
import type { Code } from "../code.ts";
import { OutsideTheorem } from "./conditions.ts";
import { approximationError } from "./error.ts";
import { drawTrials, type Sampling } from "./trials.ts";

export interface ZetaOptions extends Sampling {
  /** q: each seat straggles independently with this probability. */
  readonly probability: number;
}

/**
 * ζ = 1 − E[Err]/(mk), because BR is an orthogonal projection of F. Where the paper proves that the mean of BR is ζF,
 * this is that ζ. On a design that treats shards unequally, it is the mean of their separate factors.
 */
export function estimateZeta(code: Code, { probability, ...sampling }: ZetaOptions): number {
  const { design, m } = code;
  requireProbability(probability);
  if (code.scheme === "stacked" && m > 1) {
    throw new OutsideTheorem("factor ζ", "an unbiased scheme, which stacked is not", "Use --scheme diagonal.");
  }
  let total = 0;
  for (const { encoding, random } of drawTrials(code, sampling)) {
    const responders = range(design.seats).filter(() => random() >= probability);
    total += approximationError(encoding, m, responders);
  }
  return 1 - total / (sampling.trials * m * design.shards);
}
