import { InputError } from "../../shared/input-error.ts";
import type { Effort } from "./experiment.ts";

// Names and counts only, so that the command's help loads no TensorFlow.js.

/** In the paper's order. Each is also the name of its files. */
export const EXPERIMENT_NAMES = [
  "bibd-exact",
  "bibd-blocks",
  "coset-bounds",
  "gradient-error",
  "null-space",
  "hadamard",
  "loss-coset",
  "loss-bibd",
] as const;

export type ExperimentName = (typeof EXPERIMENT_NAMES)[number];

export const QUICK_EFFORT: Effort = {
  drawnTrials: 1000,
  fixedTrials: 1000,
  gradientTrials: 50,
  nullSpaceTrials: 100,
  initialisations: { bibd: 3, coset: 1 },
  rounds: 40,
  rows: 10_000,
};

/** The paper's counts: it decodes 1,000 straggler sets for each of 100 draws of B. It gives no number of rounds. */
export const FULL_EFFORT: Effort = {
  drawnTrials: 100 * 1000,
  fixedTrials: 1000,
  gradientTrials: 100 * 1000,
  nullSpaceTrials: 1000,
  initialisations: { bibd: 20, coset: 20 },
  rounds: 100,
  rows: 60_000,
};

/** Takes names as separate words or with commas between them. */
export function readNames(words: readonly string[]): ExperimentName[] {
  const names = words
    .flatMap((word) => word.split(","))
    .map((text) => {
      const name = EXPERIMENT_NAMES.find((known) => known === text);
      if (name) return name;
      throw new InputError(`--only has no figure named ${JSON.stringify(text)}. Use ${EXPERIMENT_NAMES.join(", ")}.`);
    });
  return [...new Set(names)];
}
