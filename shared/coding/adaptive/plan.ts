import type { SeatId } from "../../ids.ts";
import { lowerMedian, median } from "../../lists.ts";
import type { PlanningMemory, PolicyMemory, RoundContext, RoundProgress } from "../rounds/policy.ts";
import { planQueues, type ShardsBySeat } from "./queues.ts";
import { LAGGING_MS, shardTimer } from "./speeds.ts";

/** A round in which a leader fails adds this many, up to the most, and any other takes one off. */
const SETBACKS = { perFailure: 4, most: 12, bearable: 4 };
/** A leader has failed once it has taken this many times its usual time, beyond the noise. */
const LATENESS = 1.5;
/** Differences in speed that are small beside this are noise. */
const NOISE_MS = 10;
/** A little over 2, so that a second shard on a fast seat goes before a first on one that takes twice as long. */
const DOUBLING = 2.1;
/** A plan may take this many times a typical leader's shard, plus the slack. A longer one waits for a straggler. */
const LONGEST_PLAN = { shards: 4, slackMs: 50 };
/** A seat that no plan needs is timed again after 1, 2, 4, … rounds, and then this often. */
const LONGEST_IDLE_ROUNDS = 16;

export const NO_PLANNING: PlanningMemory = { overheads: [], setbacks: 0, idleRounds: {} };

/** Who computes what in a round, decided before it begins. */
export interface Plan {
  /** Every shard that anyone holds is on one of these lists. */
  readonly leaders: ShardsBySeat;
  /** All of each seat's shards, with those that it leads first. */
  readonly queues: ShardsBySeat;
  /** Seats that are not needed, and compute one shard to show how fast they now are. */
  readonly probes: ReadonlySet<SeatId>;
  /** How long the busiest leader should compute. */
  readonly computeMs: number;
}

/** Nothing, if recent rounds do not tell well enough who will answer. */
export function makePlan({ memory, holdings, lagging }: RoundContext): Plan | undefined {
  const { speeds, misses, planning = NO_PLANNING } = memory;
  if (
    Object.keys(speeds).length === 0 ||
    planning.setbacks > SETBACKS.bearable ||
    misses.some((rounds) => rounds > 0)
  ) {
    return undefined;
  }
  const shardMs = shardTimer(speeds);
  // Speeds count only in doublings. The plan then stays the same from round to round, and so do the rows that a seat needs.
  const typical = median(Object.values(speeds)) + NOISE_MS;
  const grade = (seat: SeatId) => DOUBLING ** Math.round(Math.log2((shardMs(seat) + NOISE_MS) / typical));
  const { queues, leaders } = planQueues(holdings, (seat) => grade(seat) + (lagging.has(seat) ? LAGGING_MS : 0));
  const seats = [...leaders.keys()];
  const computeMs = Math.max(...[...leaders].map(([seat, shards]) => shards.length * shardMs(seat)));
  const longest = LONGEST_PLAN.shards * lowerMedian(seats.map(shardMs)) + LONGEST_PLAN.slackMs;
  if (seats.some((seat) => lagging.has(seat)) || !(computeMs <= longest)) return undefined;
  const idle = [...queues].filter(([seat, queue]) => queue.length > 0 && !leaders.has(seat)).map(([seat]) => seat);
  const probes = new Set(idle.filter((seat) => !lagging.has(seat) && isDue(planning.idleRounds[seat] ?? 0)));
  return { leaders, queues, probes, computeMs };
}

function isDue(idleRounds: number): boolean {
  return (
    idleRounds % LONGEST_IDLE_ROUNDS === 0 ||
    (idleRounds < LONGEST_IDLE_ROUNDS && Number.isInteger(Math.log2(idleRounds)))
  );
}

export function afterPlannedRound(planning: PlanningMemory, { leaders, queues }: Plan, held: boolean): PlanningMemory {
  const idle = [...queues.keys()].filter((seat) => !leaders.has(seat));
  return {
    ...planning,
    setbacks: setbacksAfter(planning, held),
    idleRounds: Object.fromEntries(idle.map((seat) => [seat, (planning.idleRounds[seat] ?? 0) + 1])),
  };
}

/** A round that was not planned still shows whether a plan would have held. */
export function afterUnplannedRound(
  { speeds, planning = NO_PLANNING }: PolicyMemory,
  leaders: ShardsBySeat,
  { working, elapsed }: RoundProgress,
): PlanningMemory {
  const failed = [...working].some(
    ([seat, { startedAt, finished }]) =>
      leaders.has(seat) &&
      finished.length === 0 &&
      elapsed > (startedAt ?? Infinity) + LATENESS * speeds[seat] + NOISE_MS,
  );
  return { ...planning, setbacks: setbacksAfter(planning, !failed) };
}

function setbacksAfter({ setbacks }: PlanningMemory, held: boolean): number {
  return held ? Math.max(0, setbacks - 1) : Math.min(SETBACKS.most, setbacks + SETBACKS.perFailure);
}
