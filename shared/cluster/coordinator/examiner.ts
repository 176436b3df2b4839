import type { Evaluation } from "../../learning/trainer.ts";
import type { Clock } from "../../link/clock.ts";
import type { Emit } from "../events.ts";
import type { EvaluationRecord } from "../report.ts";
import { copyState, type TrainingState } from "./state.ts";

const ROUNDS_BETWEEN = 5;
/** It rests to leave the processor to workers on the same machine: for `ms`, within these multiples of its work. */
const REST = { ms: 2000, least: 3, most: 7 };
/** This close to the target it takes no rest, or a scheme with quick rounds would be seen to pass it late. */
const NEAR_TARGET = 0.01;

interface ExaminerOptions {
  readonly clock: Clock;
  readonly emit: Emit;
  readonly target: number | undefined;
  /** Those of a resumed run. */
  readonly earlier: readonly EvaluationRecord[];
  readonly evaluate: (weights: Float32Array) => Promise<Evaluation>;
  readonly onTarget: () => void;
  readonly onError: (error: unknown) => void;
}

/** Measures test accuracy beside training. No round ever waits for it. */
export class Examiner {
  readonly records: EvaluationRecord[];
  /** The first state that reached the target. Training has gone a little past it by the time that is known. */
  passed?: TrainingState;
  private pending?: Promise<void>;
  private restUntil = -Infinity;

  constructor(private readonly options: ExaminerOptions) {
    this.records = [...options.earlier];
  }

  /** Evaluates a copy of the state, if it is time to. */
  consider(state: TrainingState): void {
    const { clock, onError } = this.options;
    if (this.pending || this.passed || state.round % ROUNDS_BETWEEN !== 0 || clock.now() < this.restUntil) return;
    if (this.recordOf(state)) return;
    const began = clock.now();
    this.pending = this.examine(copyState(state))
      .catch(onError)
      .finally(() => {
        this.restUntil = clock.now() + this.restAfter(clock.now() - began);
        this.pending = undefined;
      });
  }

  /** The state that the run ends on, with its accuracy. */
  async conclude(latest: TrainingState): Promise<{ state: TrainingState; accuracy: number }> {
    await this.pending;
    const state = this.passed ?? latest;
    if (!this.recordOf(state)) await this.examine(state);
    return { state, accuracy: this.recordOf(state)?.accuracy ?? NaN };
  }

  private restAfter(workedMs: number): number {
    const { target = Infinity } = this.options;
    if (this.records.some(({ accuracy }) => accuracy >= target - NEAR_TARGET)) return 0;
    return Math.min(Math.max(REST.ms, REST.least * workedMs), REST.most * workedMs);
  }

  private recordOf({ round }: TrainingState): EvaluationRecord | undefined {
    return this.records.findLast((record) => record.round === round);
  }

  private async examine(state: TrainingState): Promise<void> {
    const { evaluate, emit, target, onTarget } = this.options;
    const record = { round: state.round, seconds: state.seconds, ...(await evaluate(state.weights)) };
    this.records.push(record);
    emit({ type: "evaluation", record });
    if (target === undefined || record.accuracy < target || state.round === 0) return;
    this.passed = state;
    onTarget();
  }
}
