import type { SeatId, ShardId } from "../../ids.ts";
import { median } from "../../lists.ts";
import { learnedDeadline, underCeiling } from "../rounds/deadline.ts";
import type { PolicyMemory, RoundContext } from "../rounds/policy.ts";
import type { ShardsBySeat } from "./queues.ts";

/** Giving up on a shard costs exactness, so it is waited for longer than a fixed code waits for a reply. */
const PATIENCE = 2;
/** Patience doubles with each round that misses the same shard, so that a slow holder is heard now and then. */
export const MOST_DOUBLINGS = 5;
/** A vector is overdue after this many times its expected time, plus the slack; `firstMs` before any is known. */
const OVERDUE = { factor: 3, slackMs: 150, firstMs: 1500 };
/** A seat whose vector did not come is asked only as a last resort, for this many rounds. */
const ROUNDS_OF_DOUBT = 20;

/** When to stop waiting for the `awaited` shards, given when this round's others were finished. Null until that can be told. */
export function shardDeadline(
  { deadline, memory, shares }: RoundContext,
  { done, finishedAt, awaited }: { done: number; finishedAt: readonly number[]; awaited: readonly ShardId[] },
): number | null {
  if (deadline !== "auto") return deadline;
  const hasQuorum = 2 * done >= shares.filter((share) => share > 0).length;
  const arrivals = hasQuorum ? [...memory.arrivals, median(finishedAt)] : memory.arrivals;
  const misses = Math.min(MOST_DOUBLINGS, Math.max(0, ...awaited.map((shard) => memory.misses[shard] ?? 0)));
  return learnedDeadline(arrivals.length > 0 ? arrivals : finishedAt, hasQuorum, PATIENCE * 2 ** misses);
}

/** How long this many vectors may take together, by recent uploads. */
export function uploadWait({ uploads }: PolicyMemory, vectors: number): number {
  if (uploads.length === 0) return OVERDUE.firstMs;
  const expected = vectors * median(uploads);
  return underCeiling(OVERDUE.factor * expected + OVERDUE.slackMs, expected);
}

/** A doubted seat keeps only the shards that no other has finished. */
export function preferringAssured(finished: ShardsBySeat, { doubts }: PolicyMemory): ShardsBySeat {
  const assured = new Set([...finished].flatMap(([seat, shards]) => (seat in doubts ? [] : shards)));
  return new Map(
    [...finished].map(([seat, all]) => [seat, seat in doubts ? all.filter((id) => !assured.has(id)) : all]),
  );
}

export function withDoubts(doubts: PolicyMemory["doubts"], seats: Iterable<SeatId>): PolicyMemory["doubts"] {
  return { ...doubts, ...Object.fromEntries(Array.from(seats, (seat) => [seat, ROUNDS_OF_DOUBT])) };
}

/** What is remembered of doubts and missed shards, once a round has asked for these shards. */
export function afterAsking(
  { memory, shares, holdings }: RoundContext,
  asked: ReadonlySet<number>,
): Pick<PolicyMemory, "doubts" | "misses"> {
  const held = new Set<number>([...holdings.values()].flat());
  const doubts = Object.entries(memory.doubts).flatMap(([seat, rounds]) =>
    rounds > 1 ? [[seat, rounds - 1] as const] : [],
  );
  return {
    doubts: Object.fromEntries(doubts),
    misses: shares.map((_, id) => (asked.has(id) || !held.has(id) ? 0 : (memory.misses[id] ?? 0) + 1)),
  };
}
