import { kindOf } from "../../data/task.ts";
import type { RunId } from "../../ids.ts";
import { messageOf } from "../../input-error.ts";
import { settledJob, tunedJob } from "../../job.ts";
import { suitedRate } from "../../learning/suited-optimizer.ts";
import { type Clock, every } from "../../link/clock.ts";
import { sum } from "../../lists.ts";
import { BEAT_MS } from "../channel.ts";
import { requireSameData } from "../checkpoint.ts";
import { codecsOf, weightsFormatOf } from "../codecs.ts";
import type { Emit } from "../events.ts";
import { planCode, shouldPlanAhead, workerSetup } from "../plan.ts";
import type { ToCoordinator } from "../protocol.ts";
import { copyState, initialState } from "../training-state.ts";
import { withTransform } from "./aggregator.ts";
import { Broadcast } from "./broadcast.ts";
import { DeadlockDetector } from "./deadlock.ts";
import type { Device } from "./device.ts";
import { DivergedError, ModelState } from "./model-state.ts";
import { RunObservers } from "./observers/run-observers.ts";
import { DealtShards } from "./placement/dealt-shards.ts";
import { DeviceShards } from "./placement/device-shards.ts";
import { Recovery } from "./recovery.ts";
import type { Roster } from "./roster.ts";
import { RoundCollector } from "./round-collector.ts";
import { RunControl } from "./run-control.ts";
import { privateRate, RunPrivacy } from "./run-privacy.ts";
import type { RunRequest, RunResult, TunedRequest } from "./run-request.ts";
import { type Loop, runRounds } from "./run.ts";
import { Safeguards } from "./safeguards.ts";
import { Seating } from "./seating.ts";
import type { Validation } from "./validator.ts";
import { WorkTimer } from "./work-timer.ts";

/** How long a resumed run waits for the rest of its workers. */
const REGATHER_MS = 15_000;

export interface RunHost {
  readonly clock: Clock;
  readonly emit: Emit;
  readonly roster: Roster;
  /** A number that this coordinator has never given before. */
  readonly nextId: <Id extends number>() => Id;
  /** Something in the view of the devices or the shards has changed. */
  readonly onChange: () => void;
}

/** One run while it lasts. It builds the loop's parts, and passes them what happens in the room. */
export class ActiveRun {
  readonly control = new RunControl(() => this.collector.abandon());
  readonly seating: Seating;
  readonly model: ModelState;
  private readonly collector: RoundCollector;
  private readonly observers: RunObservers;
  private readonly deadlocks: DeadlockDetector;
  private readonly request: TunedRequest;
  private readonly privacy: RunPrivacy;
  private readonly safeguards: Safeguards;
  private readonly recovery: Recovery;
  private readonly loop: Omit<Loop, "validator">;
  /** A private run's, once it is known how many rows the devices bring. */
  private lateRate?: number;
  /** Time that does not pass during a pause. */
  private unpausedMs = 0;

  constructor(
    private readonly host: RunHost,
    given: RunRequest,
  ) {
    const request = { ...given, job: tunedJob(given.job, given.dataset.task, given.resume?.job) };
    this.request = request;
    const { clock, roster, nextId, onChange } = host;
    const { job, dataset, resume, stopwatch = () => clock.now() } = request;
    const { control } = this;
    if (resume) requireSameData(resume, dataset);
    const code = planCode(job, request.code);
    const { task } = dataset;
    const { shards } = code.design;
    const privacy = (this.privacy = new RunPrivacy(request, shards));
    const rate = this.firstRate(
      job.shards === "dealt" ? Array<number>(shards).fill(dataset.train.labels.length / shards) : [],
    );
    const setup = workerSetup(job, code, request.model, { task, rate, protection: privacy.protection });
    const plansAhead = shouldPlanAhead(job, code, setup);
    const codecs = codecsOf(setup);
    const work = new WorkTimer(stopwatch);
    const model = new ModelState(
      job,
      resume ? copyState({ ...resume.state, rate }) : initialState(job, request.model.weights, rate),
    );
    const broadcast = new Broadcast(model.state.workersCopy, weightsFormatOf(setup, codecs), job.seed);
    const firstRounds = () => ({
      from: model.state.round + 1,
      to: request.dealsAhead ? job.rounds : model.state.round + 1,
    });
    const placement = setup.dealt
      ? new DealtShards(code, dataset, {
          clock,
          job,
          firstRounds,
          onProgress: onChange,
          permitOf: (id) => privacy.permitOf(id),
        })
      : new DeviceShards(task, host.emit);
    const seating = new Seating({
      ...{ runId: nextId<RunId>(), roster, job, code, setup, placement },
      done: () => model.state.round,
      onSeated: (seat) => this.collector.prepare(seat),
    });
    const observers = new RunObservers({ ...host, request, seating, control, work, privacy, state: model.state });
    const { emit } = observers;
    this.safeguards = new Safeguards({ clock, emit, request, control, seating, codecs, broadcast, state: model.state });
    const collector = new RoundCollector({
      ...{ clock, job, codecs, seating, broadcast, control, work, nextId },
      ...{ plansAhead, emit, secureSum: this.safeguards.secureSum },
      onBegin: () => this.reportStatus(),
    });
    this.recovery = new Recovery({ model, broadcast, start: request.model, mayLowerRate: job.lr === undefined });
    const decoder = this.recovery.watch(this.safeguards.aggregator);
    this.loop = {
      ...{ clock, work, model, broadcast, collector },
      aggregator: request.transformGradient ? withTransform(decoder, request.transformGradient) : decoder,
      mayBegin: () => this.mayBegin(),
      onValidation: (validation) => this.enforce(validation),
      onStep(result, ms) {
        collector.onStep(result);
        observers.onStep(model.state, result, ms);
        collector.tellLateReplies(result.round);
      },
    };
    [this.seating, this.model, this.collector, this.observers] = [seating, model, collector, observers];
    this.deadlocks = new DeadlockDetector(seating);
    observers.onPlan({
      job: settledJob(job, code, { ranks: setup.ranks, plansAhead, rate, task: kindOf(task) }),
      task,
      design: code.design.name,
      parameters: setup.parameters,
    });
  }

  /** Never rejects. Whatever goes wrong becomes the report's ending, and the weights so far are kept. */
  async train(): Promise<RunResult> {
    const { seating, model, observers, control } = this;
    const stopBeating = every(this.host.clock, BEAT_MS, () => this.beat());
    let [setupSeconds, state] = [0, model.state];
    try {
      observers.onStart(state);
      setupSeconds = await this.prepare();
      await this.playRounds();
    } catch (error) {
      if (error instanceof DivergedError) state = model.lastGood;
      control.fail(error instanceof DivergedError ? this.describeDivergence() : messageOf(error));
    }
    control.end({ reason: "rounds" });
    stopBeating();
    this.safeguards.auditor?.close();
    const summary = { setupSeconds, rate: this.lateRate, ...seating.records() };
    seating.disband();
    return observers.onEnd(state, summary);
  }

  setPaused(paused: boolean): void {
    this.control.paused = paused;
    this.refresh();
  }

  /** Call it whenever a device has come, gone or changed. */
  refresh(): void {
    if (this.control.ending) return;
    this.updateSeats();
    this.collector.review();
  }

  receive(device: Device, message: ToCoordinator, bytes: number): void {
    const seat = this.seating.seatOf(device);
    if (!seat || ("runId" in message && message.runId !== this.seating.runId)) return;
    switch (message.type) {
      case "ready":
        if (this.safeguards.secureSum?.accepts(message.key, seat) === false)
          return this.setAside(device, "it has no key for secure sums");
        seat.onReady(message);
        return this.refresh();
      case "started":
      case "finished":
      case "coded":
        return this.collector.receive(seat, message, bytes);
      case "projections":
      case "reveal":
        return this.safeguards.inquiry.receive(seat, message, bytes);
      case "spending":
        return this.privacy.onSpending(message);
      case "problem":
        if (message.fatal) return this.setAside(device, message.problem);
        return this.host.emit({ type: "notice", message: `${device.name}: ${message.problem}` });
      default:
        return this.seating.placement.receive(seat, message);
    }
  }

  /** Resolves to the seconds from having enough workers to being able to start. */
  private async prepare(): Promise<number> {
    const { seating, control } = this;
    const { clock } = this.host;
    const gatherMs = this.request.resume && !seating.code.waitsForAll ? REGATHER_MS : Infinity;
    this.refresh();
    await control.until(() => seating.gathered || this.unpausedMs >= gatherMs);
    const gatheredAt = clock.now();
    this.observers.onGathered(this.model.state);
    seating.start();
    this.refresh();
    await this.safeguards.auditor?.open();
    await control.until(() => seating.loading.length === 0 && !seating.placement.moving && seating.canPlay);
    if (this.request.job.privacy && !seating.setup.dealt) {
      const sizes = seating.placement.views.map(({ classes }) => sum(classes)).filter((rows) => rows > 0);
      this.model.state.rate = this.lateRate = this.firstRate(sizes);
    }
    return (clock.now() - gatheredAt) / 1000;
  }

  /** @param sizes The rows of each shard, as far as they are known. */
  private firstRate(sizes: readonly number[]): number {
    const { job, dataset, resume } = this.request;
    const { privacy } = this.privacy.protection;
    const forNoise = privacy ? privateRate(job, privacy, sizes) : undefined;
    return job.lr ?? forNoise ?? resume?.state.rate ?? suitedRate(job.optimizer, dataset.task, job.model);
  }

  private async playRounds(): Promise<void> {
    for (;;) {
      try {
        return await runRounds({ ...this.loop, validator: this.safeguards.newValidator() });
      } catch (error) {
        this.observers.emit({ type: "warning", message: this.recovery.recoverFrom(error) });
      }
    }
  }

  private async mayBegin(): Promise<boolean> {
    const { control, model, request } = this;
    if (model.state.round >= request.job.rounds || !(await control.until(() => !control.paused))) return false;
    await request.beforeRound?.();
    return true;
  }

  private enforce({ workers, shards, weights, usualScale }: Validation): void {
    if (weights === "diverged") throw new DivergedError();
    for (const [{ device }, reason] of workers) this.setAside(device, reason);
    for (const [shard, reason] of shards) this.seating.placement.setAside(shard, reason);
    if (weights === "good") this.model.markGood();
    this.model.state.usualScale = usualScale;
  }

  private setAside(device: Device, reason: string): void {
    this.seating.vacate(device);
    this.host.roster.setAside(device, reason);
    this.host.emit({ type: "notice", message: `${device.name} is set aside: ${reason}.` });
    this.refresh();
  }

  /** Every limit on how long a device may be away counts these beats, so a pause stops them all. */
  private beat(): void {
    if (!this.control.paused) {
      this.unpausedMs += BEAT_MS;
      this.seating.beat();
      const deadlock = this.deadlocks.beat(this.model.state.round);
      if (deadlock) return this.control.end(deadlock);
    }
    this.observers.onBeat();
    this.updateSeats();
  }

  private updateSeats(): void {
    this.seating.fill();
    if (!this.collector.round?.open && !this.safeguards.inquiry.open) this.seating.placement.applyChanges();
    this.control.wake();
    this.reportStatus();
    this.host.onChange();
  }

  private reportStatus(): void {
    this.observers.onStatus(this.collector.round);
  }

  private describeDivergence(): string {
    const lower = Number((this.model.state.rate / 10).toPrecision(1));
    return (
      `The loss diverged, so the run stopped on its last good weights, from round ${this.model.lastGood.round}. ` +
      `Try a lower learning rate, such as --lr ${lower}.`
    );
  }
}
