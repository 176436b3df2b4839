import { equal, ok } from "node:assert/strict";
import { messageOf } from "../../../input-error.ts";
import { type Random, seededRandom, shuffled } from "../../../random.ts";
import { type Checkpoint, readCheckpoint } from "../../checkpoint.ts";
import type { Ending } from "../../report.ts";
import { seedSecrets } from "../seeded-secrets.ts";
import { arm, FAULTS, PHASES } from "./faults.ts";
import { checkAccusations, checkArrivals, checkSums, checkTime, checkWithdrawals } from "./round-checks.ts";
import { drawInterruptions, drawSettings, pick } from "./settings.ts";
import { DATASET, Stage } from "./stage.ts";
import { StepOracle } from "./step-oracle.ts";

/** A run waits for its seats to fill, and a device that fails while joining has none, so spares come after this. */
const SPARES_MS = 2000;
/** The faults after which a device is silent with its link open, so that no spare can take its seat in time. */
const SILENCING = ["freeze", "rejoin"];

/** Every fault in every phase. Seeds take them in turn. */
export const STRIKES = Object.keys(FAULTS).flatMap((fault) => Object.keys(PHASES).map((phase) => ({ fault, phase })));

/** One device meets the seed's own strike, and another a random one. */
export function drawSchedule(seed: number) {
  const random = seededRandom("schedule", seed);
  const strikes = [STRIKES[seed % STRIKES.length], pick(STRIKES, random)];
  return { seed, strikes, settings: drawSettings(random, strikes[0].phase), ...drawInterruptions(random) };
}

export type Schedule = ReturnType<typeof drawSchedule>;

/**
 * Plays a schedule, and resolves to counts of what it came across.
 * @throws if the run hangs, ends early, or has a round that the wiretap does not bear out.
 */
export async function runSchedule(schedule: Schedule) {
  const player = new SchedulePlayer(schedule);
  const unseed = seedSecrets(schedule.seed);
  try {
    const checkpoint = await player.play();
    if (checkpoint) await player.play(checkpoint);
    return player.counts;
  } finally {
    unseed();
  }
}

class SchedulePlayer {
  readonly counts = { struck: 0, steps: 0, inexact: 0, late: 0, paused: 0, resumed: 0 };
  private readonly random: Random;
  private oracle?: StepOracle;
  private measuredMs = 0;
  /** The steps that have been taken in the pause, while there is one. */
  private pausedSteps?: number;

  constructor(private readonly schedule: Schedule) {
    this.random = seededRandom("faults", schedule.seed);
  }

  /** Plays one coordinator's life. Resolves to the checkpoint to go on from, if the run was stopped. */
  async play(resume?: Checkpoint): Promise<Checkpoint | undefined> {
    const { settings, stop } = this.schedule;
    const stage = new Stage(settings);
    const { room } = stage;
    const failures: Error[] = [];
    let [saved, crashed]: [Uint8Array?, boolean?] = [];
    this.oracle ??= new StepOracle(stage.job, room.code);
    this.pausedSteps = undefined;
    this.counts.resumed = Number(resume !== undefined);
    this.armFaults(stage);

    room.onEvent = (event) => {
      if (event.type !== "round" || failures.length > 0) return;
      const { round } = event.record;
      // The coordinator would swallow what a listener throws.
      try {
        this.checkRound(stage, event.record);
      } catch (cause) {
        failures.push(new Error(`Round ${round}: ${messageOf(cause)}`, { cause }));
      }
      if (round === this.schedule.pause?.round) stage.clock.after(this.schedule.pause.ms, () => this.pause(stage));
      if (round !== stop?.round || resume) return;
      stage.clock.after(stop.ms, () => {
        crashed = stop.crash;
        room.cluster.coordinator.stop();
      });
    };
    const save = (bytes) => Promise.resolve(void (crashed || (saved = bytes)));
    const { report } = await room.train({ dataset: DATASET, resume, save });

    if (failures.length > 0) throw failures[0];
    this.checkEnding(stage, report.ending, report.rounds.length);
    checkArrivals(stage, report.rounds);
    checkSums(stage, report.rounds, this.schedule.strikes.length + this.counts.paused);
    if (!this.schedule.strikes.some(({ fault }) => fault === "garbage")) checkAccusations(stage, report);
    this.counts.late += room.events.filter(({ type }) => type === "late").length;
    return report.ending.reason === "stopped" ? readCheckpoint(saved!) : undefined;
  }

  private armFaults(stage: Stage): void {
    const victims = shuffled(stage.devices, this.random);
    this.schedule.strikes.forEach((strike, at) => {
      arm(stage, victims[at], strike, this.random, () => at === 0 && (this.counts.struck = 1));
      stage.clock.after(SPARES_MS, () => stage.join());
    });
  }

  /** A phone may be locked for as long as the pause lasts. */
  private pause(stage: Stage): void {
    const { lastsMs, locks } = this.schedule.pause!;
    const { coordinator } = stage.room.cluster;
    const phone = locks ? stage.devices.find(({ link }) => !link.tamper) : undefined;
    coordinator.pause();
    phone?.link.freeze();
    [this.pausedSteps, this.counts.paused] = [0, 1];
    stage.clock.after(lastsMs, () => {
      if (phone) stage.reload(phone);
      this.pausedSteps = undefined;
      coordinator.resume();
    });
  }

  private checkRound(stage: Stage, { round, ms, error }): void {
    const attempt = stage.wiretap.onStep();
    const weights = stage.room.cluster.coordinator.weights!.slice();
    equal(attempt.round, round);
    ok(ms >= stage.clock.now() - attempt.beganAt, `It reports ${ms} ms, which is less than it took.`);
    ok(this.pausedSteps === undefined || ++this.pausedSteps === 1, "It began during a pause.");
    this.measuredMs = Math.max(this.measuredMs, attempt.lastHeardAt - attempt.beganAt);
    checkTime(stage, attempt, this.measuredMs);
    checkWithdrawals(stage, attempt);
    this.oracle!.check(attempt, stage.shardsOf(attempt), { weights, error });
    this.counts.steps++;
    if (error > 1e-9) this.counts.inexact++;
  }

  /** Only a scheme that needs every worker may give up, and never in a pause. */
  private checkEnding({ job, room }: Stage, ending: Ending, rounds: number): void {
    if (ending.reason === "rounds") return equal(rounds, job.rounds);
    if (ending.reason === "stopped") return ok(this.schedule.stop, "It stopped by itself.");
    const silenced = this.schedule.strikes.some(({ fault }) => SILENCING.includes(fault));
    const excused = room.code.waitsForAll && silenced && this.pausedSteps === undefined;
    ok(excused && /needs every worker/.test(ending.message), `It ended with ${JSON.stringify(ending)}.`);
  }
}
