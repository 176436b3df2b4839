import type { Dataset } from "../../data/dataset.ts";
import { messageOf } from "../../input-error.ts";
import { type Job, learningRate, settledJob } from "../../job.ts";
import type { Architecture, Evaluation } from "../../learning/trainer.ts";
import { type Clock, every } from "../../link/clock.ts";
import type { Setup, ToCoordinator } from "../../wire/messages.ts";
import { allFinite } from "../../wire/vector.ts";
import { BEAT_MS } from "../channel.ts";
import { type Checkpoint, fingerprintOf, requireSameData } from "../checkpoint.ts";
import type { Emit } from "../events.ts";
import { planCode, workerSetup } from "../plan.ts";
import { type Ending, type Report, REPORT_VERSION } from "../report.ts";
import { Crew } from "./crew.ts";
import { Dealer } from "./dealer.ts";
import { Examiner } from "./examiner.ts";
import { History } from "./history.ts";
import { Keeper, type SaveCheckpoint } from "./keeper.ts";
import { Learner } from "./learner.ts";
import { Meter } from "./meter.ts";
import { Referee } from "./referee.ts";
import { Registry } from "./registry.ts";
import type { Device } from "./roster.ts";
import { Round } from "./round.ts";
import { copyState, initialState, type TrainingState } from "./state.ts";
import { Watchman } from "./watchman.ts";

/** How long a resumed run waits for the rest of its workers. */
const REGATHER_MS = 15_000;
const UNDERWAY_MS = 200;

export interface Assignment {
  readonly job: Job;
  readonly dataset: Dataset;
  readonly model: { architecture: Architecture; weights: Float32Array };
  readonly evaluate: (weights: Float32Array) => Promise<Evaluation>;
  /** Goes on from here, in place of the model's weights. */
  readonly resume?: Checkpoint;
  /** Called at the start, every few seconds and at the end. Calls do not overlap. */
  readonly save?: SaveCheckpoint;
  /** Awaited before each round, outside its time. */
  readonly recess?: () => Promise<void>;
  /** Times the coordinator's own work, in milliseconds. By default the clock does, which in virtual time shows none. */
  readonly stopwatch?: () => number;
}

export interface Outcome {
  readonly report: Report;
  readonly weights: Float32Array;
}

export interface RunHost {
  readonly clock: Clock;
  readonly emit: Emit;
  devices(): Device[];
  /** A number that this coordinator has never given before. */
  nextId(): number;
  /** Something in the view of the devices or the shards has changed. */
  onChange(): void;
}

type Seating = Pick<Report, "setupSeconds" | "workers" | "brought">;

/** One training run, from dealing the shards to the report. This is the only training loop. */
export class Run {
  readonly crew: Crew;
  private readonly setup: Setup;
  private readonly fingerprint: string;
  private readonly learner: Learner;
  private readonly history: History;
  private readonly examiner: Examiner;
  private readonly referee: Referee;
  private readonly keeper: Keeper;
  private readonly watchman: Watchman;
  private round?: Round;
  private ending?: Ending;
  private diverged = false;
  private paused = false;
  private wake?: () => void;

  constructor(
    private readonly host: RunHost,
    private readonly assignment: Assignment,
  ) {
    const { clock, emit } = host;
    const { job, dataset, model, evaluate, resume, save, stopwatch = () => clock.now() } = assignment;
    if (resume) requireSameData(resume, dataset);
    const code = planCode(job);
    const state = resume ? copyState(resume.state) : initialState(job, model.weights);
    this.setup = workerSetup(job, code, model, dataset.task);
    this.fingerprint = resume?.fingerprint ?? fingerprintOf(dataset);
    this.learner = new Learner(job, code, this.setup, state, new Meter(stopwatch));
    this.history = new History([...(resume?.rounds ?? [])], emit);
    this.referee = new Referee(resume?.rounds.at(0)?.loss);
    this.keeper = new Keeper(clock, emit, save);
    this.crew = new Crew({
      ...{ id: host.nextId(), job, code, setup: this.setup },
      placement:
        job.shards === "devices"
          ? new Registry(dataset.task, emit)
          : new Dealer(code, job, dataset, () => host.onChange()),
      onSeated: (seat) => this.round ?? seat.rehearse(this.learner.broadcast, host.nextId()),
    });
    this.watchman = new Watchman(this.crew, emit);
    this.examiner = new Examiner({
      ...{ clock, emit, evaluate, target: job.targetAccuracy, earlier: resume?.evaluations ?? [] },
      onTarget: () => this.end({ reason: "target" }),
      onError: (error) => this.fail(`Measuring test accuracy failed: ${messageOf(error)}`),
    });
    const plan = {
      job: settledJob(job, code),
      task: dataset.task,
      design: code.design.name,
      parameters: state.weights.length,
    };
    emit({ type: "plan", plan });
    if (resume) emit({ type: "resumed", rounds: resume.rounds, evaluations: resume.evaluations });
  }

  get weights(): Float32Array {
    return this.learner.state.weights;
  }

  async train(): Promise<Outcome> {
    const { clock } = this.host;
    const timers = [every(clock, BEAT_MS, () => this.beat()), every(clock, UNDERWAY_MS, () => this.showRound())];
    let seating: Seating;
    try {
      this.keeper.consider(() => this.checkpoint());
      const setupSeconds = await this.prepare();
      while (!this.ending && this.learner.state.round < this.assignment.job.rounds) await this.playRound();
      const workers = this.crew.seats.flatMap((seat) => seat.record ?? []);
      seating = { setupSeconds, workers, ...(!this.setup.dealt && { brought: this.crew.brought }) };
    } finally {
      for (const cancel of timers) cancel();
      this.crew.disband();
    }
    return this.conclude(seating);
  }

  setPaused(paused: boolean): void {
    this.paused = paused;
    this.refresh();
  }

  end(ending: Ending): void {
    this.ending ??= ending;
    this.round?.abandon();
    this.wake?.();
  }

  /** Call it whenever a device has come, gone or changed. */
  refresh(): void {
    if (this.ending) return;
    this.takeStock();
    this.round?.review();
  }

  private takeStock(): void {
    this.crew.fill(this.host.devices());
    if (!this.round?.open) this.crew.placement.settle();
    this.wake?.();
    this.watchman.announce(this.round, this.paused);
    this.host.onChange();
  }

  receive(device: Device, message: ToCoordinator, bytes: number): void {
    const seat = this.crew.seatOf(device);
    if (!seat || ("crew" in message && message.crew !== this.crew.id)) return;
    switch (message.type) {
      case "ready":
        seat.onReady(message);
        return this.refresh();
      case "started":
        seat.onStarted(message);
        if (!this.round?.receive(seat, message, bytes)) this.round?.review();
        return;
      case "finished":
        return void this.round?.receive(seat, message, bytes);
      case "coded":
        if (!this.round?.receive(seat, message, bytes)) this.history.countLate(seat.index, message, bytes);
        return;
      case "trouble":
        if (message.fatal) return this.setAside(device, message.problem);
        return this.host.emit({ type: "notice", message: `${device.name}: ${message.problem}` });
      default:
        return this.crew.placement.receive(seat, message);
    }
  }

  /** Resolves to the seconds from having enough workers to being able to start. */
  private async prepare(): Promise<number> {
    const { crew, host } = this;
    const giveUpAt = this.assignment.resume && !crew.code.waitsForAll ? host.clock.now() + REGATHER_MS : Infinity;
    this.refresh();
    await this.until(() => crew.gathered || host.clock.now() >= giveUpAt);
    const gatheredAt = host.clock.now();
    this.examiner.consider(this.learner.state);
    crew.start();
    this.refresh();
    await this.until(() => crew.loading.length === 0 && !crew.placement.moving && crew.canPlay);
    return (host.clock.now() - gatheredAt) / 1000;
  }

  /** Tries the next round until it has sound answers, or the run ends. */
  private async playRound(): Promise<void> {
    const { host, crew, learner } = this;
    const { state } = learner;
    await this.until(() => !this.paused);
    await this.assignment.recess?.();
    const began = host.clock.now();
    learner.publish();
    for (let attempt = 0; ; attempt++) {
      crew.placement.settle();
      await this.until(() => crew.canPlay);
      if (this.ending) return;
      const { shares } = crew.placement;
      const round = new Round({ clock: host.clock, tick: host.nextId(), ...learner.rules(crew, attempt) });
      this.round = round;
      this.watchman.announce(round, this.paused);
      const progress = await round.closed;
      if (this.ending || !this.passes(round) || !progress) continue;

      const { record, trace } = learner.step(round, progress, shares, () => host.clock.now() - began);
      if (!allFinite(state.weights)) return this.diverge();
      this.history.add(round.tick, record);
      host.emit({ type: "round", record, trace, seconds: state.seconds });
      this.examiner.consider(state);
      return this.keeper.consider(() => this.checkpoint());
    }
  }

  /** Acts on the referee's ruling, and returns whether the round's answers may reach the model. */
  private passes(round: Round): boolean {
    const { learner } = this;
    const { faults, spoiled, weights, usualScale } = this.referee.judge(
      round.replies,
      this.crew.live.length,
      learner.state.usualScale,
    );
    if (weights === "diverged") {
      this.diverge();
      return false;
    }
    for (const [{ device }, fault] of faults) this.setAside(device, fault);
    if (weights === "good" && !spoiled) learner.markGood();
    learner.state.usualScale = usualScale;
    return !spoiled;
  }

  private setAside(device: Device, fault: string): void {
    device.fault = fault;
    this.crew.seatOf(device)?.vacate();
    device.channel.post({ type: "aside", reason: fault });
    this.host.emit({ type: "notice", message: `${device.name} is set aside: ${fault}.` });
    this.refresh();
  }

  private diverge(): void {
    const lower = Number((learningRate(this.assignment.job) / 10).toPrecision(1));
    this.diverged = true;
    this.fail(
      `The loss diverged, so the run stopped on its last good weights, from round ${this.learner.lastGood.round}. ` +
        `Try a lower learning rate, such as --lr ${lower}.`,
    );
  }

  private beat(): void {
    this.crew.beat();
    const problem = this.watchman.beat(this.host.clock.now());
    if (problem) this.fail(problem);
    if (!this.ending) this.takeStock();
  }

  private showRound(): void {
    const { round, learner } = this;
    if (!round?.open || round.elapsed < UNDERWAY_MS) return;
    this.host.emit({ type: "underway", round: learner.state.round + 1, elapsed: round.elapsed, seats: round.traces });
  }

  private fail(message: string): void {
    this.end({ reason: "failed", message });
  }

  /** Resolves once the condition holds, or the run ends. */
  private async until(condition: () => boolean): Promise<void> {
    while (!this.ending && !condition()) await new Promise<void>((resolve) => (this.wake = resolve));
  }

  private checkpoint(state: TrainingState = this.learner.state): Checkpoint {
    return {
      ...{ job: this.assignment.job, architecture: this.setup.architecture, fingerprint: this.fingerprint, state },
      rounds: this.history.rounds.slice(0, state.round),
      evaluations: this.examiner.records.filter(({ round }) => round <= state.round),
    };
  }

  private async conclude(seating: Seating): Promise<Outcome> {
    const { crew, learner, examiner } = this;
    this.ending ??= { reason: "rounds" };
    const { state, accuracy } = await examiner.conclude(this.diverged ? learner.lastGood : learner.state);
    const checkpoint = this.checkpoint(state);
    await this.keeper.save(checkpoint);
    const report: Report = {
      version: REPORT_VERSION,
      job: settledJob(checkpoint.job, crew.code),
      design: crew.code.design.name,
      parameters: state.weights.length,
      ending: examiner.passed ? { reason: "target" } : this.ending,
      accuracy,
      seconds: state.seconds,
      ...seating,
      rounds: [...checkpoint.rounds],
      evaluations: [...checkpoint.evaluations],
    };
    this.host.emit({ type: "ended", ending: report.ending });
    return { report, weights: state.weights };
  }
}
