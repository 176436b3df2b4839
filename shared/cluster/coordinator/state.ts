import { EMPTY_MEMORY, type Memory } from "../../coding/rounds/policy.ts";
import type { Job } from "../../job.ts";
import { initialOptimizerState, type OptimizerState } from "../../learning/optimizers.ts";

/** All that one round hands to the next. */
export interface TrainingState {
  /** Rounds completed. */
  round: number;
  /** From the start of the first round to the end of the last. */
  seconds: number;
  readonly weights: Float32Array;
  readonly optimizer: OptimizerState;
  memory: Memory;
}

export function initialState(job: Job, weights: Float32Array): TrainingState {
  const optimizer = initialOptimizerState(job.optimizer, weights.length);
  return { round: 0, seconds: 0, weights: weights.slice(), optimizer, memory: EMPTY_MEMORY };
}
