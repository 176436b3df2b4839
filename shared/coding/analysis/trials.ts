import type { Matrix } from "ml-matrix";
import { type Random, seededRandom } from "../../random.ts";
import { requireWhole } from "../checks.ts";
import type { Code } from "../code.ts";

export const MAX_TRIALS = 100_000;

export interface Sampling {
  readonly trials: number;
  /** One seed gives one result. */
  readonly seed: number;
}

/** For each trial a fresh B, and a stream of its own from which to draw the stragglers. */
export function* drawTrials(code: Code, { trials, seed }: Sampling): Generator<{ encoding: Matrix; random: Random }> {
  requireWhole("The number of trials", trials, 1, MAX_TRIALS);
  for (let trial = 0; trial < trials; trial++) {
    yield {
      encoding: code.encoding(seededRandom(seed, "encoding", trial)),
      random: seededRandom(seed, "stragglers", trial),
    };
  }
}
