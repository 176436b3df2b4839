import { type RunOptions, type TabRoom, withTabRoom } from "../cli/tab-room.ts";
import type { Emit } from "../shared/cluster/events.ts";
import type { Report, RoundRecord } from "../shared/cluster/report.ts";
import { parseJob } from "../shared/job.ts";
import { median } from "../shared/lists.ts";
import type { RunOutput } from "../training/output.ts";
import { fewDigits } from "./datasets.ts";

export const WORKERS = 7;
/** A run's first rounds send the whole weights, and have no speeds or deadline to go by. */
export const SETTLING_ROUNDS = 3;
const WARM_UP_ROUNDS = 10;
const ENDLESS_ROUNDS = 1_000_000;
const LONGEST_LOBBY_MS = 60_000;
const LONGEST_RUN_MS = 600_000;

export type Settings = Record<string, string | number | boolean>;

/** Rejects if the work takes longer, which closes the room that it is in. */
export function within<T>(ms: number, what: string, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`${what} took more than ${ms / 1000} s.`)), ms);
    work.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}

export async function openWorkers(room: TabRoom, count: number): Promise<void> {
  while (room.workers.length < count) await room.openWorker();
}

/** The tabs have trained nothing, but the lobby shows each one's speed, as it does when a user presses Start. */
export function inColdTabs<T>(use: (room: TabRoom) => Promise<T>, withRoom = withTabRoom): Promise<T> {
  let onLoaded = () => {};
  const loaded = new Promise<void>((resolve) => (onLoaded = resolve));
  const onEvent: Emit = (event) => {
    if (event.type === "notice") console.error(`  ${event.message}`);
    const timed = event.type === "devices" ? event.devices.filter(({ shardMs }) => shardMs !== null) : [];
    if (timed.length === WORKERS) onLoaded();
  };
  return withRoom({ onEvent }, async (room) => {
    await openWorkers(room, WORKERS);
    await within(LONGEST_LOBBY_MS, "Filling the lobby", loaded);
    return use(room);
  });
}

/** The tabs have trained a little, so that the first run to be timed does not pay for compiling their code. */
export function inWarmTabs<T>(use: (room: TabRoom) => Promise<T>): Promise<T> {
  return inColdTabs(async (room) => {
    await run(room, { rounds: WARM_UP_ROUNDS }, { dataset: await fewDigits() });
    return use(room);
  });
}

/** Tells of a run on stderr, which leaves stdout to the tables. @throws if the run failed. */
export function reportOf(settings: Settings, { report }: Pick<RunOutput, "report">): Report {
  const { ending, rounds, seconds, setupSeconds, accuracy } = report;
  const job = Object.entries(settings).map(([name, value]) => `${name}=${value}`);
  console.error(
    `  ${job.join(" ")}: ${rounds.length} rounds, ${setupSeconds.toFixed(1)} + ${seconds.toFixed(1)} s, accuracy ${accuracy.toFixed(4)}`,
  );
  if (ending.reason === "failed") throw new Error(ending.message);
  return report;
}

export async function run(room: TabRoom, settings: Settings, options?: RunOptions): Promise<Report> {
  const training = room.train(parseJob({ workers: WORKERS, ...settings }), options);
  return reportOf(settings, await within(LONGEST_RUN_MS, "A run", training));
}

/** Trains until `watch` is done, so that it sees a run in full flow. It is given a way to wait for a round. */
export async function runWatched<T>(
  room: TabRoom,
  settings: Settings,
  { dataset }: Pick<RunOptions, "dataset">,
  watch: (reach: (round: number) => Promise<void>) => Promise<T>,
): Promise<{ report: Report; seen: T }> {
  let latest = 0;
  let wake = () => {};
  const onEvent: Emit = (event) => {
    if (event.type === "round") latest = event.record.round;
    wake();
  };
  const reach = async (round: number) => {
    while (latest < round) await new Promise<void>((resolve) => (wake = resolve));
  };
  const done = new AbortController();
  const [report, seen] = await Promise.all([
    run(room, { ...settings, rounds: ENDLESS_ROUNDS }, { dataset, onEvent, signal: done.signal }),
    watch(reach).finally(() => done.abort()),
  ]);
  return { report, seen };
}

/** The rounds after a run has settled, or all of a run that ended sooner. */
export function settled(rounds: readonly RoundRecord[]): RoundRecord[] {
  return rounds.slice(rounds.length > SETTLING_ROUNDS ? SETTLING_ROUNDS : 0);
}

export function medianRound(rounds: readonly RoundRecord[], measure: (round: RoundRecord) => number): number {
  return median(settled(rounds).map(measure));
}
