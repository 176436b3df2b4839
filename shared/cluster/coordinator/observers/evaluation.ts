import { type Evaluation, scoreOf } from "../../../learning/trainer.ts";
import type { Clock } from "../../../link/clock.ts";
import type { Emit } from "../../events.ts";
import type { EvaluationRecord } from "../../report.ts";
import { copyState, type TrainingState } from "../../training-state.ts";
import { FailureNotice } from "./guard.ts";

const ROUNDS_BETWEEN = 5;
/** A gap leaves the processor to workers on the same machine: `ms`, within these multiples of an evaluation's time. */
const GAP = { ms: 2000, least: 3, most: 7 };
/** This close to the target there is no gap, or a scheme with quick rounds would be seen to pass it late. */
const NEAR_TARGET = 0.01;
/** A thread that has died answers nothing, and must not keep the model from its user. */
const LONGEST_MS = 10 * 60_000;

interface EvaluationOptions {
  readonly clock: Clock;
  readonly emit: Emit;
  readonly target: number | undefined;
  /** Those of a resumed run. */
  readonly earlier: readonly EvaluationRecord[];
  /** Absent if there are no test rows. */
  readonly evaluate?: (weights: Float32Array) => Promise<Evaluation>;
  readonly onTarget: () => void;
}

/** Measures test accuracy beside training. No round waits for it, and a failure costs only a warning. */
export class EvaluationScheduler {
  readonly records: EvaluationRecord[];
  /** The first state that reached the target. Training has gone a little past it by the time that is known. */
  atTarget?: TrainingState;
  private readonly failures: FailureNotice;
  private pending?: Promise<void>;
  /** Of the last evaluation alone, since records go into every checkpoint. */
  private latest?: { round: number; guesses: Evaluation["guesses"] };
  private nextAt = -Infinity;

  constructor(private readonly options: EvaluationOptions) {
    this.records = [...options.earlier];
    this.failures = new FailureNotice(
      options.emit,
      (cause) => `Test accuracy could not be measured (${cause}). Training goes on, and the model is kept.`,
    );
  }

  /** Evaluates a copy of the state, if it is time to. */
  evaluateIfDue(state: TrainingState): void {
    const { clock } = this.options;
    if (this.pending || this.atTarget || state.round % ROUNDS_BETWEEN !== 0 || clock.now() < this.nextAt) return;
    if (this.recordOf(state)) return;
    const began = clock.now();
    this.pending = this.evaluate(copyState(state)).finally(() => {
      this.nextAt = clock.now() + this.gapAfter(clock.now() - began);
      this.pending = undefined;
    });
  }

  /** The state that the run ends on, with its scores. The accuracy is NaN if it could not be measured. */
  async conclude(
    latest: TrainingState,
  ): Promise<{ state: TrainingState } & Pick<Evaluation, "accuracy" | "regression" | "guesses">> {
    await this.pending;
    const state = this.atTarget ?? latest;
    if (!this.recordOf(state)) await this.evaluate(state);
    // A record from a checkpoint comes without its guesses.
    else if (this.latest?.round !== state.round) await this.measure(state);
    const guesses = this.latest?.round === state.round ? this.latest.guesses : undefined;
    const { accuracy = NaN, regression } = this.recordOf(state) ?? {};
    return { state, accuracy, regression, guesses };
  }

  private gapAfter(workedMs: number): number {
    const { target = Infinity } = this.options;
    if (this.records.some((record) => scoreOf(record) >= target - NEAR_TARGET)) return 0;
    return Math.min(Math.max(GAP.ms, GAP.least * workedMs), GAP.most * workedMs);
  }

  private recordOf({ round }: TrainingState): EvaluationRecord | undefined {
    return this.records.findLast((record) => record.round === round);
  }

  private async evaluate(state: TrainingState): Promise<void> {
    const { emit, target, onTarget } = this.options;
    const record = await this.measure(state);
    if (!record) return;
    this.records.push(record);
    emit({ type: "evaluation", record });
    if (target === undefined || !(scoreOf(record) >= target) || state.round === 0) return;
    this.atTarget = state;
    onTarget();
  }

  private async measure({ round, seconds, weights }: TrainingState): Promise<EvaluationRecord | undefined> {
    const { evaluate } = this.options;
    const evaluation = evaluate && (await this.failures.attempt(() => this.withinLimit(evaluate(weights))));
    if (!evaluation) return undefined;
    const { guesses, ...scores } = evaluation;
    this.latest = { round, guesses };
    return { round, seconds, ...scores };
  }

  private withinLimit(evaluating: Promise<Evaluation>): Promise<Evaluation> {
    const { clock } = this.options;
    return new Promise((resolve, reject) => {
      const cancel = clock.after(LONGEST_MS, () => reject(new Error(`no result in ${LONGEST_MS / 60_000} minutes`)));
      evaluating.finally(cancel).then(resolve, reject);
    });
  }
}
