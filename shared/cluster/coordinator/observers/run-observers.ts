import type { Labels } from "../../../data/dataset.ts";
import { dataWarnings } from "../../../data/give-away.ts";
import { testRows } from "../../../data/split.ts";
import { findingsOf } from "../../../learning/results/findings.ts";
import type { Clock } from "../../../link/clock.ts";
import { type Checkpoint, fingerprintOf } from "../../checkpoint.ts";
import type { Emit, PlanView, RunSummary } from "../../events.ts";
import type { RoundRecord } from "../../report.ts";
import type { TrainingState } from "../../training-state.ts";
import { codecError, type DecodedRound, meanLoss } from "../round-result.ts";
import type { Round } from "../round.ts";
import type { RunControl } from "../run-control.ts";
import type { RunPrivacy } from "../run-privacy.ts";
import type { RunResult, TunedRequest } from "../run-request.ts";
import type { Seating } from "../seating.ts";
import type { WorkTimer } from "../work-timer.ts";
import { CheckpointWriter } from "./checkpoints.ts";
import { EvaluationScheduler } from "./evaluation.ts";
import { History } from "./history.ts";
import { StallReporter } from "./stalls.ts";

/** If the last evaluation takes longer than this, the weights are saved without it. */
const SAVE_AFTER_MS = 1000;

interface ObserverOptions {
  readonly clock: Clock;
  readonly emit: Emit;
  readonly request: TunedRequest;
  readonly seating: Seating;
  readonly control: RunControl;
  readonly work: WorkTimer;
  readonly privacy: RunPrivacy;
  /** The latest, by which privacy is spent even if the run ends on an earlier one. */
  readonly state: TrainingState;
}

/** All that watches a run. No round waits for any of it, and none of it can fail the run. */
export class RunObservers {
  private readonly history = new History();
  private readonly checkpoints: CheckpointWriter;
  private readonly evaluations: EvaluationScheduler;
  private readonly stalls: StallReporter;
  private readonly testLabels: Labels;

  readonly emit: Emit = (event) => {
    this.history.record(event);
    this.options.emit(event);
  };

  constructor(private readonly options: ObserverOptions) {
    const { clock, request, seating, control } = options;
    const { job, dataset, resume, save } = request;
    this.testLabels = testRows(dataset, job.shards).labels;
    const evaluate = this.testLabels.length > 0 ? request.evaluate : undefined;
    const { emit } = this;
    this.checkpoints = new CheckpointWriter(clock, emit, save);
    this.stalls = new StallReporter(seating, emit);
    this.evaluations = new EvaluationScheduler({
      ...{ clock, emit, evaluate, target: job.targetAccuracy, earlier: resume?.evaluations ?? [] },
      onTarget: () => control.end({ reason: "target" }),
    });
  }

  onPlan(plan: Omit<PlanView, "testRows">): void {
    const { resume, dataset } = this.options.request;
    this.emit({ type: "plan", plan: { ...plan, testRows: this.testLabels.length } });
    if (resume) this.emit({ type: "resumed", rounds: resume.rounds, evaluations: resume.evaluations });
    this.warn([...dataWarnings(dataset), ...this.options.privacy.warnings]);
  }

  onStart(state: TrainingState): void {
    this.checkpoints.saveIfDue(() => this.checkpointOf(state));
  }

  onGathered(state: TrainingState): void {
    this.evaluations.evaluateIfDue(state);
  }

  onBeat(): void {
    this.stalls.sampleLoading(this.options.clock.now());
  }

  onStatus(round: Round | undefined): void {
    this.stalls.report(round, this.options.control.paused);
  }

  onStep(state: TrainingState, result: DecodedRound, ms: number): void {
    const { shardErrors, deadline } = result.decoding;
    const record = recordOf(result, ms, this.options.work.take());
    this.emit({
      type: "round",
      record,
      trace: { seats: result.traces, shardErrors, deadline },
      seconds: state.seconds,
    });
    this.tellPrivacy();
    this.evaluations.evaluateIfDue(state);
    this.checkpoints.saveIfDue(() => this.checkpointOf(state));
  }

  async onEnd(
    latest: TrainingState,
    seats: Pick<RunSummary, "setupSeconds" | "rate" | "workers" | "brought">,
  ): Promise<RunResult> {
    const { checkpoints, evaluations } = this;
    const cancelSave = this.options.clock.after(
      SAVE_AFTER_MS,
      () => void checkpoints.save(() => this.checkpointOf(latest)),
    );
    const { state, ...final } = await evaluations.conclude(latest);
    cancelSave();
    const residuals = state.round === this.history.lastRound ? await this.options.request.residuals?.() : undefined;
    await checkpoints.save(() => ({ ...this.checkpointOf(state), residuals }));
    const ending = evaluations.atTarget
      ? ({ reason: "target" } as const)
      : (this.options.control.ending ?? { reason: "rounds" });
    const { warnings, ...findings } = findingsOf(final, this.testLabels, this.options.request.dataset.task);
    if (state.round > 0) this.warn(warnings);
    this.tellPrivacy();
    const { guesses, ...scores } = final;
    this.emit({ type: "ended", ending, ...scores, ...findings, round: state.round, seconds: state.seconds, ...seats });
    return { report: this.history.report(), weights: state.weights };
  }

  private tellPrivacy(): void {
    const record = this.options.privacy.recordAt(this.options.state.round);
    if (record) this.emit({ type: "privacy", record });
  }

  private warn(messages: readonly string[]): void {
    for (const message of messages) this.emit({ type: "warning", message });
  }

  private checkpointOf(state: TrainingState): Checkpoint {
    const { job, model, dataset } = this.options.request;
    const fingerprint = fingerprintOf(dataset);
    const ledger = this.options.privacy.ledgerAt(this.options.state.round);
    return { job, architecture: model.architecture, fingerprint, state, ledger, ...this.history.upTo(state.round) };
  }
}

function recordOf(result: DecodedRound, ms: number, workMs: number): RoundRecord {
  const { round, replies, decoding, bytesDown, bytesUp } = result;
  const responders = [...new Set([...replies.values()].map(({ seat }) => seat.id))].sort((a, b) => a - b);
  const loss = meanLoss(result);
  const omitted = codecError(result);
  const errors = { error: decoding.error, ...(omitted !== undefined && { codecError: omitted }) };
  return { round, ms, workMs, responders, ...errors, bytesDown, bytesUp, loss, late: [], bytesLate: 0 };
}
