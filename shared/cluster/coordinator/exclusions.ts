import type { ShardId } from "../../ids.ts";
import type { Avoidance } from "./round-collector.ts";
import type { RoundResult } from "./round-result.ts";
import type { Seat } from "./seat.ts";

/** Who should not compute what, over the attempts at one round. */
export class Exclusions {
  private round = 0;
  private readonly byShard = new Map<ShardId, Set<Seat>>();

  get seats(): Seat[] {
    return [...new Set([...this.byShard.values()].flatMap((seats) => [...seats]))];
  }

  /** An attempt that came to nothing may have had too few seats left, so everyone gets another chance. */
  begin({ round, decoding }: RoundResult): void {
    if (round !== this.round || !decoding) this.byShard.clear();
    this.round = round;
  }

  add(seat: Seat, shards = seat.holding ?? []): void {
    for (const shard of shards) this.byShard.set(shard, new Set(this.byShard.get(shard)).add(seat));
  }

  with(others: Avoidance = new Map()): Avoidance {
    const shards = new Set([...this.byShard.keys(), ...others.keys()]);
    return new Map(
      Array.from(shards, (shard) => [
        shard,
        new Set([...(this.byShard.get(shard) ?? []), ...(others.get(shard) ?? [])]),
      ]),
    );
  }
}
