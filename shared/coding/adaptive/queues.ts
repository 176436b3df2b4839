import type { SeatId, ShardId } from "../../ids.ts";
import { range } from "../../lists.ts";

/** For each seat, some of its shards. */
export type ShardsBySeat = ReadonlyMap<SeatId, readonly ShardId[]>;

/** A seat's first, second, … shard of a round. */
interface Turn {
  readonly seat: SeatId;
  readonly endsAt: number;
  shard?: ShardId;
}

/**
 * The order in which each seat takes its shards, such that every shard is finished once as early as the seats'
 * speeds allow. A fast seat has more early turns, so it takes more of that work. The `leaders` are the
 * seats that take any of it, each with its part.
 */
export function planQueues(
  holdings: ShardsBySeat,
  shardMs: (seat: SeatId) => number,
): { queues: ShardsBySeat; leaders: ShardsBySeat } {
  const turns: Turn[] = [...holdings]
    .flatMap(([seat, held]) => range(held.length).map((done) => ({ seat, endsAt: (done + 1) * shardMs(seat) })))
    .sort((a, b) => a.endsAt - b.endsAt || a.seat - b.seat);
  matchFirstFinishers(turns, holdings);

  const queues = new Map([...holdings.keys()].map((seat) => [seat, [] as ShardId[]]));
  const finishers = new Map<ShardId, number>();
  const enqueue = (seat: SeatId, shard: ShardId) => {
    queues.get(seat)?.push(shard);
    finishers.set(shard, (finishers.get(shard) ?? 0) + 1);
  };
  for (const { seat, shard } of turns) if (shard !== undefined) enqueue(seat, shard);
  const leaders = new Map(
    [...queues].flatMap(([seat, first]) => (first.length > 0 ? [[seat, [...first]] as const] : [])),
  );
  // The other turns go to whichever shard has the fewest finishers so far.
  for (const { seat } of turns.filter((turn) => turn.shard === undefined)) {
    const left = (holdings.get(seat) ?? []).filter((shard) => !queues.get(seat)?.includes(shard));
    enqueue(
      seat,
      left.reduce((a, b) => ((finishers.get(b) ?? 0) < (finishers.get(a) ?? 0) ? b : a)),
    );
  }
  return { queues, leaders };
}

/** A bipartite matching of shards to turns. Taking the turns earliest first makes its last turn the earliest possible. */
function matchFirstFinishers(turns: readonly Turn[], holdings: ShardsBySeat): void {
  const turnOf = new Map<ShardId, Turn>();
  // Shards seen by a search that failed can be in no later augmenting path either, until one succeeds.
  let seen = new Set<ShardId>();
  function augment(turn: Turn): boolean {
    const held = holdings.get(turn.seat) ?? [];
    const shard =
      held.find((candidate) => !turnOf.has(candidate)) ??
      held.find((candidate) => {
        const rival = turnOf.get(candidate);
        return rival && !seen.has(candidate) && seen.add(candidate) && augment(rival);
      });
    if (shard === undefined) return false;
    turn.shard = shard;
    turnOf.set(shard, turn);
    return true;
  }
  for (const turn of turns) if (augment(turn)) seen = new Set();
}
