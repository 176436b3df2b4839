import type { SeatId } from "../../ids.ts";
import type { RoundProgress } from "../rounds/policy.ts";
import { chooseUploaders } from "./cover.ts";
import type { ShardsBySeat } from "./queues.ts";

/** A seat that has taken this many times its usual time over a shard is no longer counted on. */
const LATENESS = 1.5;

interface Outlook {
  readonly m: number;
  readonly queues: ShardsBySeat;
  readonly finished: ShardsBySeat;
  readonly shardMs: (seat: SeatId) => number;
  /** What one more vector adds to a round. */
  readonly uploadMs: number;
}

/** More finishers mean fewer vectors. Returns the shortest wait that saves more than it costs, if there is one. */
export function worthwhileWait(
  { working, elapsed }: RoundProgress,
  { m, queues, finished, shardMs, uploadMs }: Outlook,
): { ms: number; reports: number } | undefined {
  const coming = [...working]
    .flatMap(([seat, state]) => {
      const shard = queues.get(seat)?.[state.finished.length];
      const since = state.finished.at(-1)?.at ?? state.startedAt;
      if (shard === undefined || since === null || elapsed > since + LATENESS * shardMs(seat)) return [];
      return [{ seat, shard, ms: Math.max(1, since + shardMs(seat) - elapsed) }];
    })
    .sort((a, b) => a.ms - b.ms);
  if (coming.length === 0) return undefined;
  const vectorsNow = chooseUploaders(finished, m).length;
  for (const reports of new Set([1, Math.ceil(coming.length / 2), coming.length])) {
    const then = new Map(finished);
    for (const { seat, shard } of coming.slice(0, reports)) then.set(seat, [...(then.get(seat) ?? []), shard]);
    const { ms } = coming[reports - 1];
    if ((vectorsNow - chooseUploaders(then, m).length) * uploadMs > ms) return { ms, reports };
  }
  return undefined;
}
