import type { SeatId } from "../../ids.ts";
import type { ShardsBySeat } from "./queues.ts";

/**
 * The seats to ask for a vector each, few in all, such that every finished shard is in at least m vectors.
 * A seat is asked again only when no other seat can help, since its uploads follow one another.
 */
export function chooseUploaders(finished: ShardsBySeat, m: number): SeatId[] {
  const need = new Map([...finished.values()].flat().map((shard) => [shard, m]));
  const gainOf = (seat: SeatId) => finished.get(seat)?.filter((shard) => need.has(shard)).length ?? 0;
  const most = Math.max(...[...finished.values()].map((shards) => shards.length));
  const uploaders: SeatId[] = [];
  while (need.size > 0) {
    const unasked = new Set(finished.keys());
    // Gains only fall, so a sweep for each gain, highest first, is the greedy choice.
    for (let gain = most; gain > 0; gain--) {
      for (const seat of unasked) {
        if (gainOf(seat) < gain) continue;
        unasked.delete(seat);
        uploaders.push(seat);
        for (const shard of finished.get(seat) ?? []) {
          const left = (need.get(shard) ?? 0) - 1;
          if (left > 0) need.set(shard, left);
          else need.delete(shard);
        }
      }
    }
  }
  return uploaders;
}
