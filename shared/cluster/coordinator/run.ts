import { deriveSeed, seededRandom } from "../../coding/random.ts";
import { openRound } from "../../coding/rounds/index.ts";
import type { Verdict } from "../../coding/rounds/policy.ts";
import type { Dataset } from "../../data/dataset.ts";
import { messageOf } from "../../input-error.ts";
import { type Job, learningRate, settledJob } from "../../job.ts";
import { optimizerStep } from "../../learning/optimizers.ts";
import { Scratch } from "../../learning/scratch.ts";
import type { Architecture, Evaluation } from "../../learning/trainer.ts";
import { type Clock, every } from "../../link/clock.ts";
import type { Message, Setup, ToCoordinator } from "../../wire/messages.ts";
import { ROUNDING_NOISE } from "../../wire/vector.ts";
import { BEAT_MS } from "../channel.ts";
import type { Emit } from "../events.ts";
import { planCode } from "../plan.ts";
import { type Ending, type Report, REPORT_VERSION, type RoundRecord } from "../report.ts";
import { Broadcast } from "./broadcast.ts";
import { Crew } from "./crew.ts";
import { Examiner } from "./examiner.ts";
import { Meter } from "./meter.ts";
import type { Device } from "./roster.ts";
import { Round } from "./round.ts";
import type { Seat } from "./seat.ts";
import { describeProgress, PAUSED, seatList } from "./stall.ts";
import { initialState, type TrainingState } from "./state.ts";

/** How long a scheme that needs every worker waits for a lost one to come back. */
const GRACE_MS = 20_000;
/** An attempt with no answer is given up after this many usual rounds, or a fixed time before any is known. */
const PATIENCE = { rounds: 4, leastMs: 250, firstMs: 10_000 };
/** A late reply is counted if its round is among this many latest. */
const LATE_ROUNDS = 100;
const UNDERWAY_MS = 200;

export interface Assignment {
  readonly job: Job;
  readonly dataset: Dataset;
  readonly model: { architecture: Architecture; weights: Float32Array };
  readonly evaluate: (weights: Float32Array) => Promise<Evaluation>;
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
  /** Something in a device's view has changed. */
  onDevices(): void;
}

/** One training run, from dealing the shards to the report. This is the only training loop. */
export class Run {
  readonly crew: Crew;
  private readonly job: Job;
  private readonly state: TrainingState;
  private readonly broadcast: Broadcast;
  private readonly setup: Setup;
  private readonly work: Meter;
  private readonly scratch = new Scratch();
  private readonly examiner: Examiner;
  private readonly rounds: RoundRecord[] = [];
  private readonly recordsByTick = new Map<number, RoundRecord>();
  private round?: Round;
  private ending?: Ending;
  private wake?: () => void;
  private paused = false;
  private lastStatus = "";
  private incompleteMs = 0;
  private setupSeconds = 0;

  constructor(
    private readonly host: RunHost,
    { job, dataset, model, evaluate, stopwatch }: Assignment,
  ) {
    const { clock, emit } = host;
    const { backend, batch, localSteps, seed, pace } = job;
    const { task, train } = dataset;
    const parameters = model.weights.length;
    const code = planCode(job);
    const { precision } = code;
    const setup = {
      architecture: model.architecture,
      parameters,
      task,
      backend,
      precision,
      batch,
      localSteps,
      rate: learningRate(job),
      seed,
      pace,
    };
    this.setup = setup;
    this.broadcast = new Broadcast(model.weights, precision);
    this.job = job;
    this.work = new Meter(stopwatch ?? (() => clock.now()));
    this.state = initialState(job, model.weights);
    this.crew = new Crew({ id: host.nextId(), job, code, train, setup, onProgress: () => host.onDevices() });
    this.examiner = new Examiner({
      clock,
      emit,
      evaluate,
      target: job.targetAccuracy,
      onTarget: () => this.end({ reason: "target" }),
      onError: (error) => this.fail(`Measuring test accuracy failed: ${messageOf(error)}`),
    });
    emit({ type: "plan", plan: { job: settledJob(job, code), task, design: code.design.name, parameters } });
    const shards = this.crew.shards.map((shard) => ({
      classes: shard.countClasses(task.classes.length),
      seats: [...code.design.holdersOf[shard.id]],
    }));
    emit({ type: "shards", shards });
  }

  async train(): Promise<Outcome> {
    const stopWatching = every(this.host.clock, BEAT_MS, () => this.watch());
    const stopShowing = every(this.host.clock, UNDERWAY_MS, () => this.showRound());
    try {
      await this.prepare();
      await this.playRounds();
    } finally {
      stopWatching();
      stopShowing();
      this.crew.disband();
    }
    return this.conclude();
  }

  get weights(): Float32Array {
    return this.state.weights;
  }

  setPaused(paused: boolean): void {
    this.paused = paused;
    this.wake?.();
    this.announce();
  }

  end(ending: Ending): void {
    this.ending ??= ending;
    this.round?.close();
    this.wake?.();
  }

  /** Call it whenever a device has come, gone or changed. */
  refresh(): void {
    if (this.ending) return;
    this.crew.fill(this.host.devices());
    this.round?.review();
    this.wake?.();
    this.announce();
    this.host.onDevices();
  }

  receive(device: Device, message: ToCoordinator, bytes: number): void {
    const seat = this.crew.seatOf(device);
    if (!seat) return;
    switch (message.type) {
      case "want":
        if (message.crew === this.crew.id) seat.onWant(message);
        return;
      case "ready":
        if (message.crew === this.crew.id) seat.onReady(message);
        return this.refresh();
      case "started":
        seat.onStarted(message);
        if (!this.round?.receive(seat, message, bytes)) this.round?.review();
        return;
      case "finished":
        return void this.round?.receive(seat, message, bytes);
      case "coded":
        if (!this.round?.receive(seat, message, bytes)) this.countLate(seat, message, bytes);
        return;
      case "trouble":
        this.host.emit({ type: "notice", message: `${device.name}: ${message.problem}` });
        if (message.fatal) this.crew.dismiss(device);
        return this.refresh();
    }
  }

  private async prepare(): Promise<void> {
    const { clock } = this.host;
    this.refresh();
    await this.until(() => this.crew.gathered);
    const gatheredAt = clock.now();
    this.examiner.consider(this.state);
    await this.until(() => this.crew.loading.length === 0 && this.crew.live.length > 0);
    this.setupSeconds = (clock.now() - gatheredAt) / 1000;
  }

  private async playRounds(): Promise<void> {
    const { clock, emit } = this.host;
    const { job, state } = this;
    while (!this.ending && state.round < job.rounds) {
      await this.until(() => !this.paused);
      const began = clock.now();
      const played = await this.playRound();
      if (!played) return;
      const { round, verdict } = played;
      state.round++;
      this.work.time(() => {
        optimizerStep(job.optimizer, learningRate(job), state.optimizer, state.weights, round.combine(verdict.weights));
        this.broadcast.publish(state.weights, deriveSeed(job.seed, "weights", state.round));
      });
      const ms = clock.now() - began;
      state.seconds += ms / 1000;
      state.memory = verdict.memory;

      const { responders, bytesDown, bytesUp, loss } = round;
      const { error, shardErrors, deadline } = verdict;
      const record = {
        round: state.round,
        ms,
        workMs: this.work.take(),
        responders,
        error,
        bytesDown,
        bytesUp,
        loss,
        late: [],
        bytesLate: 0,
      };
      this.remember(round.tick, record);
      emit({ type: "round", record, trace: { seats: round.traces, shardErrors, deadline }, seconds: state.seconds });
      this.examiner.consider(state);
    }
  }

  /** Tries the next round until someone answers. Resolves to nothing if the run ends first. */
  private async playRound(): Promise<{ round: Round; verdict: Verdict } | undefined> {
    const { host, job, state, crew, broadcast, setup } = this;
    const number = state.round + 1;
    for (let attempt = 0; ; attempt++) {
      await this.until(() => crew.live.length > 0);
      if (this.ending) return undefined;
      const context = {
        random: seededRandom(job.seed, "encoding", number, attempt),
        shares: crew.shares,
        holdings: new Map(crew.live.map((seat) => [seat.index, seat.holding ?? []])),
        deadline: job.deadline,
        noise: ROUNDING_NOISE[setup.precision],
        memory: state.memory,
      };
      const policy = this.work.time(() => openRound(crew.code, context));
      const round = new Round({
        ...{ clock: host.clock, crew, policy, broadcast, setup, attempt, work: this.work, scratch: this.scratch },
        tick: host.nextId(),
        round: number,
        patience: this.patience() * 2 ** attempt,
      });
      this.round = round;
      this.announce();
      const progress = await round.closed;
      if (2 * round.overflowed.size > round.traces.length) this.fail(this.divergence());
      if (this.ending) return undefined;
      if (progress.answered.size > 0) return { round, verdict: this.work.time(() => policy.conclude(progress)) };
    }
  }

  private patience(): number {
    if (this.crew.code.waitsForAll) return Infinity;
    const { arrivals } = this.state.memory;
    return arrivals.length > 0 ? PATIENCE.leastMs + PATIENCE.rounds * Math.max(...arrivals) : PATIENCE.firstMs;
  }

  private divergence(): string {
    const lower = Number((learningRate(this.job) / 10).toPrecision(1));
    return `The loss diverged in round ${this.state.round + 1}. Try a lower learning rate, such as --lr ${lower}.`;
  }

  private remember(tick: number, record: RoundRecord): void {
    this.rounds.push(record);
    this.recordsByTick.set(tick, record);
    const [oldest] = this.recordsByTick.keys();
    if (this.recordsByTick.size > LATE_ROUNDS) this.recordsByTick.delete(oldest);
  }

  private countLate(seat: Seat, { tick }: Message<"coded">, bytes: number): void {
    const record = this.recordsByTick.get(tick);
    if (!record) return;
    record.bytesLate += bytes;
    if (record.late.includes(seat.index) || record.responders.includes(seat.index)) return;
    record.late.push(seat.index);
    this.host.emit({ type: "late", round: record.round, seat: seat.index });
  }

  private watch(): void {
    const { crew, job } = this;
    const lost = crew.absent.filter((index) => !crew.loading.some((seat) => seat.index === index));
    this.incompleteMs = crew.code.waitsForAll && crew.gathered && lost.length > 0 ? this.incompleteMs + BEAT_MS : 0;
    if (this.incompleteMs > GRACE_MS) {
      this.fail(
        `${job.scheme} needs every worker, but the worker in ${seatList(lost)} has been gone for ${GRACE_MS / 1000} s. ` +
          "Use a scheme that tolerates stragglers, such as diagonal or drop.",
      );
    }
    this.wake?.();
    this.announce();
  }

  private showRound(): void {
    const { round } = this;
    if (!round?.open || round.elapsed < UNDERWAY_MS) return;
    this.host.emit({ type: "underway", round: this.state.round + 1, elapsed: round.elapsed, seats: round.traces });
  }

  private announce(): void {
    if (this.ending) return;
    const status = this.paused ? PAUSED : describeProgress(this.crew, this.round);
    if (status.phase + status.detail !== this.lastStatus) this.host.emit({ type: "phase", ...status });
    this.lastStatus = status.phase + status.detail;
  }

  private fail(message: string): void {
    this.end({ reason: "failed", message });
  }

  /** Resolves once the condition holds, or the run ends. */
  private async until(condition: () => boolean): Promise<void> {
    while (!this.ending && !condition()) await new Promise<void>((resolve) => (this.wake = resolve));
  }

  private async conclude(): Promise<Outcome> {
    this.ending ??= { reason: "rounds" };
    const { state, accuracy } = await this.examiner.conclude(this.state);
    const report: Report = {
      version: REPORT_VERSION,
      job: settledJob(this.job, this.crew.code),
      design: this.crew.code.design.name,
      parameters: state.weights.length,
      ending: this.examiner.passed ? { reason: "target" } : this.ending,
      accuracy,
      seconds: state.seconds,
      setupSeconds: this.setupSeconds,
      workers: this.crew.seats.flatMap((seat) => seat.record ?? []),
      rounds: this.rounds.slice(0, state.round),
      evaluations: this.examiner.records,
    };
    this.host.emit({ type: "ended", ending: report.ending });
    return { report, weights: state.weights };
  }
}
