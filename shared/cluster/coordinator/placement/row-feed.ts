import { batchRows } from "../../../data/batch.ts";
import type { ShardId } from "../../../ids.ts";
import type { TunedJob } from "../../../job.ts";
import type { Clock } from "../../../link/clock.ts";
import { range, sum } from "../../../lists.ts";
import type { Message } from "../../protocol.ts";
import { RowSet } from "../../row-set.ts";
import type { SourceShard } from "../../source-shard.ts";
import type { Seat } from "../seat.ts";

/** Rows are sent ahead for this many rounds at a time. Shards take turns, so that no round carries them all. */
const ROUNDS_AT_A_TIME = 4;
/** A shard of up to this many bytes is dealt whole, which takes fewer messages than its rounds would. */
const SMALL_SHARD_BYTES = 100_000;

export interface FeedOptions {
  readonly clock: Clock;
  readonly job: TunedJob;
  readonly shards: readonly SourceShard[];
  /** The rounds whose rows a worker gets before it counts as ready. */
  readonly firstRounds: () => { from: number; to: number };
  readonly onProgress: () => void;
}

interface Supply {
  readonly sent: RowSet;
  /** The last round for which the seat was asked to compute the shard. */
  usedIn: number;
  /** The last round whose rows were sent ahead. */
  aheadTo: number;
}

/**
 * Sends one seat its rows as they are needed. Minibatches derive from the seed, so it is known which those are.
 * A link is ordered, so rows that are sent before a request are there when the worker reads it.
 */
export class RowFeed {
  private readonly supplies = new Map<ShardId, Supply>();
  private dealing = Promise.resolve();

  constructor(
    private readonly seat: Seat,
    private readonly options: FeedOptions,
  ) {}

  /** Takes the worker's word on which rows of its shards it has, and deals it those that it needs first. */
  onWant(held: readonly ShardId[], { digests, payload }: Message<"want">): void {
    const { shards } = this.options;
    let end = 0;
    for (const digest of digests) {
      const twins = held.filter((id) => shards[id].digest === digest).map((id) => this.supplyOf(id).sent);
      const bits = payload.subarray(end, (end += twins.at(0)?.bits.length ?? 0));
      for (const sent of twins) sent.addAll(bits);
    }
    for (const id of held) if (!digests.includes(shards[id].digest)) this.supplyOf(id).sent.fill();
    this.dealing = this.dealing.then(() => this.dealFirstRows(held));
  }

  /** Sends now whatever the seat lacks to compute these shards in this round, and soon what the next rounds will need. */
  supply(shards: Iterable<ShardId>, round: number): void {
    const { clock, job } = this.options;
    for (const id of shards) {
      const supply = this.supplyOf(id);
      if (supply.sent.complete || supply.usedIn === round) continue;
      this.send(id, round, round);
      // A seat that stands in for one round is unlikely to need the next one's rows.
      const regular = supply.usedIn === round - 1;
      supply.usedIn = round;
      if (!regular || supply.aheadTo > round) continue;
      supply.aheadTo = Math.min(job.rounds, round + ROUNDS_AT_A_TIME - ((round + id) % ROUNDS_AT_A_TIME));
      // After this round's weights have gone to every seat.
      clock.after(0, () => this.send(id, round + 1, supply.aheadTo));
    }
  }

  private send(id: ShardId, from: number, to: number): void {
    if (!this.seat.occupied) return;
    for (const piece of this.options.shards[id].pieces(this.lacking(id, from, to))) void this.sendPiece(id, piece);
  }

  private sendPiece(id: ShardId, { sealed, rows }: { sealed: Uint8Array; rows: readonly number[] }): Promise<void> {
    const { sent } = this.supplyOf(id);
    for (const row of rows) sent.add(row);
    return this.seat.channel.sendSealed(sealed);
  }

  /** One piece at a time, so that a round's messages never wait long behind them. */
  private async dealFirstRows(held: readonly ShardId[]): Promise<void> {
    const { seat, options } = this;
    const { from, to } = options.firstRounds();
    const lacking = held.map((id) => this.lacking(id, from, to));
    const total = sum(lacking.map((rows) => rows.length));
    let done = 0;
    seat.channel.send({ type: "dealing", rows: total });
    for (const [at, id] of held.entries()) {
      for (const piece of options.shards[id].pieces(lacking[at])) {
        if (!seat.occupied) return;
        await this.sendPiece(id, piece);
        seat.loaded = (done += piece.rows.length) / total;
        options.onProgress();
      }
    }
  }

  /** The rows that these rounds use and the seat has not been sent. */
  private lacking(shard: ShardId, from: number, to: number): number[] {
    const { seed, batch, localSteps, privacy } = this.options.job;
    const { size, rows } = this.options.shards[shard];
    const { sent } = this.supplyOf(shard);
    // A private sample may have any of the rows.
    if (privacy || rows.features.byteLength <= SMALL_SHARD_BYTES) return range(size).filter((row) => !sent.has(row));
    const lacking = new Set<number>();
    for (let round = from; round <= to && sent.count + lacking.size < size; round++) {
      for (let step = 0; step < localSteps; step++) {
        for (const row of batchRows(size, batch, { seed, round, shard, step })) if (!sent.has(row)) lacking.add(row);
      }
    }
    return [...lacking];
  }

  private supplyOf(id: ShardId): Supply {
    const supply = this.supplies.get(id) ?? { sent: new RowSet(this.options.shards[id].size), usedIn: -1, aheadTo: 0 };
    this.supplies.set(id, supply);
    return supply;
  }
}
