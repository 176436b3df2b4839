import type { SeatId } from "../../ids.ts";
import { median } from "../../lists.ts";
import type { RoundProgress } from "../rounds/policy.ts";

/** The weight of the latest round in a seat's estimate. */
const RESPONSIVENESS = 0.5;
/** A timer may not tell shorter times from zero. */
const LEAST_MS = 0.1;
/** Added to the time of a seat that is behind, it puts its turns after everyone else's. */
export const LAGGING_MS = 1e9;

/** Milliseconds that a shard takes, by seat. */
export type Speeds = Readonly<Record<number, number>>;

/** Looks up a seat's time for a shard. One that has not been measured is taken to be typical. */
export function shardTimer(speeds: Speeds): (seat: SeatId) => number {
  const typical = median(Object.values(speeds)) || LEAST_MS;
  return (seat) => speeds[seat] ?? typical;
}

export function updateSpeeds(speeds: Speeds, { working, elapsed }: RoundProgress): Speeds {
  const updated = { ...speeds };
  for (const [seat, { startedAt, finished }] of working) {
    if (finished.length > 0) {
      const measured = Math.max(LEAST_MS, median(finished.map(({ ms }) => ms)));
      updated[seat] = RESPONSIVENESS * measured + (1 - RESPONSIVENESS) * (speeds[seat] ?? measured);
    } else {
      // All that is known is that its shard takes longer than the round gave it.
      updated[seat] = Math.max(speeds[seat] ?? LEAST_MS, 2 * (elapsed - (startedAt ?? 0)));
    }
  }
  return updated;
}
