import type { Report } from "../../../shared/cluster/report.ts";
import type { Job } from "../../../shared/job.ts";
import { median } from "../../../shared/lists.ts";

// A lesson's effect must stand out from the room's own delays, which range from 50 ms to several seconds a round.

export const DIGITS = 10;
/** The least that a shard takes, so that fast and slow devices take alike. */
const PACE_MS = 40;
/** What a lesson's slowest turn should last, if its fewest rounds fit in that. */
const TURN_MS = 25_000;
/** What a turn may send, if its fewest rounds fit in that. */
const TURN_BYTES = 35e6;
/**
 * What a device costs in a round: weights, replies, the messages around them, and 6 kB of rows for each shard.
 * The mlp takes 5 kB down and 3 kB up at low rank, and the linear model 8 kB each way at 8 bits.
 */
const DEVICE_BYTES = { lowRankMlp: 16_000, linear: 26_000 };
const STALLING_SLOWDOWN = 10;
/** The most that a job's `straggle`, `pace` and `deadline` accept. */
const MOST = { slowdown: 1000, paceMs: 60_000, deadlineMs: 600_000 };

/**
 * Uncoded rounds in which nobody is slowed. They use the first turn's model, codec and shards.
 * They wait for every device in touch, but unlike `wait-all` they outlive one that leaves.
 */
export const MEASURING = {
  scheme: "drop",
  deadline: 30_000,
  pace: PACE_MS,
  rounds: 5,
} as const satisfies Partial<Job>;

export interface Room {
  readonly devices: number;
  /** How long a measuring round took. */
  readonly roundMs: number;
}

/** The median leaves out a first round that is slow from warming up. */
export function measuredRoundMs({ rounds }: Report): number {
  return median(rounds.map(({ ms }) => ms));
}

/**
 * The slow device's shard takes over three measured rounds. The pace grows rather than the slowdown, which would
 * also multiply the time of a phone that is slow by itself.
 */
export function sizeWaiting({ devices, roundMs }: Room): Partial<Job> {
  const pace = clamp(roundMs / 3, PACE_MS, MOST.paceMs);
  const rounds = roundsThatFit(roundMs + STALLING_SLOWDOWN * pace, devices * DEVICE_BYTES.lowRankMlp, 10, 40);
  return { straggle: `slow:1x${STALLING_SLOWDOWN}`, pace, rounds };
}

/** The slow devices' shards take ten measured rounds, which is beyond any deadline. Neither turn waits for them. */
export function sizeDropping({ devices, roundMs }: Room): Partial<Job> {
  const slow = holdersOfZeros(devices);
  const slowdown = clamp((10 * roundMs) / PACE_MS, 30, MOST.slowdown);
  const rounds = roundsThatFit(roundMs, devices * DEVICE_BYTES.lowRankMlp, 30, 100);
  // One more holder for each shard than there are slow devices.
  return { straggle: `slow:${slow}x${slowdown}`, load: slow + 1, pace: PACE_MS, rounds };
}

/**
 * A learned deadline would give up on a phone that is slow by itself and has to cover for the slowed ones. This one
 * leaves it time for all its shards, and costs nothing otherwise, as a round closes once every shard is finished.
 */
export function sizeCovering({ devices, roundMs }: Room): Partial<Job> {
  return { deadline: clamp((holdersOfZeros(devices) + 2) * roundMs, PACE_MS, MOST.deadlineMs) };
}

/** The code needs every reply to decode exactly, so the deadline is far beyond a measured round. */
export function sizeHalving({ devices, roundMs }: Room): Partial<Job> {
  const deadline = clamp(5 * roundMs, 5000, MOST.deadlineMs);
  return { deadline, pace: PACE_MS, rounds: roundsThatFit(roundMs, devices * DEVICE_BYTES.linear, 15, 80) };
}

/** With a quarter of the devices lying, some digits reach the model mostly with wrong labels. */
export function sizeLying({ devices, roundMs }: Room): Partial<Job> {
  const rounds = roundsThatFit(roundMs, devices * DEVICE_BYTES.linear, 20, 80);
  return { lie: `labels:${Math.ceil(devices / 4)}`, pace: PACE_MS, rounds };
}

function holdersOfZeros(devices: number): number {
  return Math.ceil(devices / DIGITS);
}

function roundsThatFit(roundMs: number, roundBytes: number, fewest: number, most: number): number {
  return clamp(Math.min(TURN_MS / roundMs, TURN_BYTES / roundBytes), fewest, most);
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, Math.round(value)));
}
