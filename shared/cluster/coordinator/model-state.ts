import type { PolicyMemory } from "../../coding/rounds/policy.ts";
import { allFinite } from "../../floats.ts";
import type { TunedJob } from "../../job.ts";
import { optimizerStep } from "../../learning/optimizers.ts";
import { copyState, type TrainingState } from "../training-state.ts";

/** The weights, or the loss that they give, have left all bounds. */
export class DivergedError extends Error {
  override name = "DivergedError";
}

/** The weights and the optimiser, and a state to go back to if they diverge. */
export class ModelState {
  private good: TrainingState;

  constructor(
    private readonly job: TunedJob,
    readonly state: TrainingState,
  ) {
    this.good = copyState(state);
  }

  /** The latest state whose weights were seen to give a sane loss. */
  get lastGood(): TrainingState {
    return this.good;
  }

  markGood(): void {
    this.good = copyState(this.state, this.good);
  }

  /** @throws DivergedError if a weight is no longer finite. */
  step(gradient: Float32Array | undefined): void {
    if (!gradient) return;
    const { job, state } = this;
    optimizerStep(job.optimizer, state.rate, state.optimizer, state.weights, gradient);
    if (!allFinite(state.weights)) throw new DivergedError();
  }

  /** Goes on from other weights, with a fresh optimiser. Rounds keep counting. */
  restart({ weights, usualScale }: Pick<TrainingState, "weights" | "usualScale">, rate: number): void {
    const { state } = this;
    state.weights.set(weights);
    state.workersCopy.set(weights);
    for (const moment of state.optimizer.moments) moment.fill(0);
    state.optimizer.steps = 0;
    [state.rate, state.usualScale] = [rate, usualScale];
    this.markGood();
  }

  finishRound({ ms, memory, workersCopy }: { ms: number; memory: PolicyMemory; workersCopy: Float32Array }): void {
    const { state } = this;
    state.round++;
    state.seconds += ms / 1000;
    state.memory = memory;
    state.workersCopy.set(workersCopy);
  }
}
