import type { SeatId } from "../ids.ts";
import { type Job, readStraggle } from "../job.ts";

/** How a worker is made to straggle on purpose. The worker does it, and the coordinator's rounds know nothing of it. */
export interface Straggling {
  /** Each shard takes this many times as long. */
  readonly slowdown: number;
  /** And at least this many milliseconds. */
  readonly leastMs: number;
  /** The chance of sitting out a round. */
  readonly absence: number;
  /** Stays connected and answers nothing. */
  readonly frozen: boolean;
}

/** Who has asked a device to straggle. Each can undo only its own request, except that the lecturer can undo all. */
export interface StragglingRequests {
  /** By `--straggle`, for the seat that it has in this run. */
  readonly job?: Straggling;
  /** From the coordinator's page. It outlasts a run, and takes the place of the job's. */
  readonly lecturer?: Straggling;
  /** Whether its own user has asked to be slowed. */
  readonly self?: boolean;
}

export const NO_STRAGGLING: Straggling = { slowdown: 1, leastMs: 0, absence: 0, frozen: false };
/** Slow enough to be seen from the back of a room, however fast the device is. */
export const SLOWED: Straggling = { ...NO_STRAGGLING, slowdown: 10, leastMs: 600 };
export const FROZEN: Straggling = { ...NO_STRAGGLING, frozen: true };

export function combinedStraggling({ job, lecturer, self }: StragglingRequests): Straggling {
  const imposed = lecturer ?? job ?? NO_STRAGGLING;
  if (!self) return imposed;
  return {
    ...imposed,
    slowdown: Math.max(imposed.slowdown, SLOWED.slowdown),
    leastMs: Math.max(imposed.leastMs, SLOWED.leastMs),
  };
}

/** What `--straggle` asks of a seat. */
export function jobStraggling(job: Job, seat: SeatId): Straggling {
  const setting = readStraggle(job.straggle);
  if (setting?.kind === "random") return { ...NO_STRAGGLING, absence: setting.probability };
  if (setting?.kind === "slow" && seat < setting.seats) return { ...NO_STRAGGLING, slowdown: setting.factor };
  if (setting?.kind === "dead" && seat < setting.seats) return FROZEN;
  return NO_STRAGGLING;
}
