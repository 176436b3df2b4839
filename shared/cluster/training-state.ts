import { EMPTY_MEMORY, type PolicyMemory } from "../coding/rounds/policy.ts";
import type { TunedJob } from "../job.ts";
import { initialOptimizerState, type OptimizerState } from "../learning/optimizers.ts";

/** All that one round hands to the next. */
export interface TrainingState {
  /** Rounds completed. */
  round: number;
  /** Spent in those rounds. */
  seconds: number;
  readonly weights: Float32Array;
  /** The weights as the workers held them in the last round. */
  readonly workersCopy: Float32Array;
  readonly optimizer: OptimizerState;
  /** The learning rate, which a recovery lowers. */
  rate: number;
  memory: PolicyMemory;
  /** The largest size that a round's typical reply has had; 0 before the first. */
  usualScale: number;
}

export function initialState(job: TunedJob, weights: Float32Array, rate: number): TrainingState {
  const optimizer = initialOptimizerState(job.optimizer, weights.length);
  return {
    round: 0,
    seconds: 0,
    weights: weights.slice(),
    workersCopy: weights.slice(),
    optimizer,
    rate,
    memory: EMPTY_MEMORY,
    usualScale: 0,
  };
}

/** The copy takes over the arrays of `spare`, if given, which then is no longer valid. */
export function copyState(state: TrainingState, spare?: TrainingState): TrainingState {
  const copy = (source: Float32Array, target: Float32Array = new Float32Array(source.length)) => {
    target.set(source);
    return target;
  };
  const { steps, moments } = state.optimizer;
  return {
    ...state,
    weights: copy(state.weights, spare?.weights),
    workersCopy: copy(state.workersCopy, spare?.workersCopy),
    optimizer: { steps, moments: moments.map((moment, at) => copy(moment, spare?.optimizer.moments[at])) },
  };
}
