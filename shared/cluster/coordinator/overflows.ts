import type { ShardId } from "../../ids.ts";
import { isFinite, type RoundResult } from "./round-result.ts";
import type { Seat } from "./seat.ts";
import type { Seating } from "./seating.ts";

/** Attempts in a row with values that are not finite. The first may be a GPU that then gives way to wasm. */
const MOST_OVERFLOWS = 3;

export interface Overflows {
  readonly workers: readonly Seat[];
  readonly shards: readonly ShardId[];
  /** Whether they come from most seats and most shards, so that the weights are at fault. */
  readonly widespread: boolean;
}

/** Counts values that are not finite against a shard if no holder gets finite ones from it, and else against the worker. */
export class OverflowCounter {
  /** In a row, whoever's fault it was. */
  private readonly seen = new Map<Seat, number>();
  private readonly bySeat = new Map<Seat, number>();
  private readonly byShard = new Map<ShardId, number>();

  constructor(private readonly seating: Seating) {}

  count({ reports, rejected, replies }: RoundResult): Overflows {
    const { setup, live } = this.seating;
    const soundShards = new Set(reports.filter(isFinite).map(({ shard }) => shard));
    const bad = reports.filter((report) => !isFinite(report));
    const badShards = new Set(bad.map(({ shard }) => shard).filter((shard) => !soundShards.has(shard)));
    const witnesses = (shard: ShardId) =>
      new Set(bad.filter((report) => report.shard === shard).map(({ seat }) => seat));
    // Dealt rows passed the coordinator's own readers, so one holder's word is not enough against them.
    const blamedShards = new Set([...badShards].filter((shard) => !setup.dealt || witnesses(shard).size > 1));
    const badSenders = [...rejected].flatMap(([seat, why]) => (why === "not finite" ? [seat] : []));
    const badSeats = new Set([...badSenders, ...bad.map(({ seat }) => seat)]);
    const blamedSeats = new Set([
      ...badSenders,
      ...bad.flatMap(({ seat, shard }) => (blamedShards.has(shard) ? [] : [seat])),
    ]);
    const soundSeats = new Set(reports.map(({ seat }) => seat).filter((seat) => !badSeats.has(seat)));
    const responders = [...replies.values()].map(({ seat }) => seat).filter((seat) => !badSeats.has(seat));

    // One seat alone is no evidence against the weights, unless it is all that there is.
    const repeaters = tally(this.seen, badSeats, responders, 2).length;
    const mostSeats = repeaters > soundSeats.size && repeaters >= Math.min(2, live.length);
    return {
      workers: tally(this.bySeat, blamedSeats, responders, MOST_OVERFLOWS),
      shards: tally(this.byShard, blamedShards, soundShards, MOST_OVERFLOWS),
      widespread: mostSeats && (badShards.size > soundShards.size || badSenders.length > soundSeats.size),
    };
  }
}

/** Adds one for each that failed, and starts again for each that did not. Returns those that have reached the limit. */
function tally<Key>(counts: Map<Key, number>, failed: Iterable<Key>, cleared: Iterable<Key>, limit: number): Key[] {
  for (const key of cleared) counts.delete(key);
  for (const key of failed) counts.set(key, (counts.get(key) ?? 0) + 1);
  return [...failed].filter((key) => (counts.get(key) ?? 0) >= limit);
}
