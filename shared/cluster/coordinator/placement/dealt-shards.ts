import type { Code } from "../../../coding/code.ts";
import type { Dataset } from "../../../data/dataset.ts";
import { partition } from "../../../data/partition.ts";
import { countByClass } from "../../../data/rows.ts";
import { type SeatId, seatId, type ShardId, shardId } from "../../../ids.ts";
import { readPartition } from "../../../job.ts";
import type { ShardView } from "../../events.ts";
import type { Permit, ToCoordinator } from "../../protocol.ts";
import { RowSet } from "../../row-set.ts";
import { SourceShard } from "../../source-shard.ts";
import type { HeldShard } from "../../worker/shard-gradient.ts";
import type { Device } from "../device.ts";
import type { Seat } from "../seat.ts";
import type { Placement } from "./placement.ts";
import { type FeedOptions, RowFeed } from "./row-feed.ts";

/** To restore a shard's replication, a seat takes on up to this many times the design's load; to save a shard, any. */
const OVERLOAD = 2;

/** The coordinator's own rows, dealt by a design. Under a code that adapts, they are dealt again as holders are lost. */
export class DealtShards implements Placement {
  readonly shares: number[];
  readonly moving = false;
  private readonly shards: SourceShard[];
  private readonly classes: number[][];
  /** By seat. They start as the design's. */
  private readonly shardsOf: ShardId[][];
  private readonly load: number;
  private readonly feeds = new WeakMap<Seat, RowFeed>();
  private present: readonly Seat[] = [];
  private redealing = false;

  constructor(
    private readonly code: Code,
    { train, task }: Dataset,
    private readonly options: Omit<FeedOptions, "shards"> & { permitOf(shard: ShardId): Permit | undefined },
  ) {
    const { job } = options;
    const parts = partition(train, code.design.shards, readPartition(job.partition) ?? { kind: "iid" }, job.seed);
    this.shards = parts.map((rows) => new SourceShard(rows));
    this.classes = this.shards.map((shard) => countByClass(shard.rows, task));
    this.shares = this.shards.map((shard) => shard.size / train.labels.length);
    this.shardsOf = code.design.shardsOf.map((ids) => ids.map(shardId));
    this.load = Math.max(...this.shardsOf.map((ids) => ids.length));
  }

  get views(): ShardView[] {
    const views = this.classes.map((classes) => ({ classes, seats: [] as SeatId[] }));
    this.shardsOf.forEach((ids, seat) => ids.forEach((id) => views[id].seats.push(seatId(seat))));
    return views;
  }

  /** As a holder has it, once all its rows have come. */
  held(id: ShardId): HeldShard {
    const { rows, size } = this.shards[id];
    const present = new RowSet(size);
    present.fill();
    return { id, rows, present, authorise: () => Promise.resolve(this.options.permitOf(id)) };
  }

  /** The seat for which the device has the least to download. */
  chooseSeat({ cached }: Device, vacant: readonly SeatId[]): SeatId | undefined {
    const lacking = vacant.map(
      (seat) => this.shardsOf[seat].filter((id) => !cached.has(this.shards[id].digest)).length,
    );
    return vacant[lacking.indexOf(Math.min(...lacking))];
  }

  assign(seat: Seat): void {
    this.feeds.set(seat, new RowFeed(seat, { ...this.options, shards: this.shards }));
    this.shardsOf[seat.id] ??= this.scarcestFirst().slice(0, this.load);
    this.present = [...this.present.filter(({ id }) => id !== seat.id), seat];
    if (this.redealing) {
      const counts = this.holderCounts();
      this.shardsOf[seat.id].push(...this.scarcestFirst().filter((id) => counts[id] === 0));
    }
    this.tellShards(seat);
  }

  supply(seat: Seat, shards: Iterable<ShardId>, round: number): void {
    this.feeds.get(seat)?.supply(shards, round);
  }

  review(seats: readonly Seat[]): void {
    this.present = seats.filter((seat) => !seat.lost);
    this.redealing = Boolean(this.code.adapts) && this.present.length < Math.max(seats.length, this.shardsOf.length);
    if (!this.redealing) return;
    const takers = new Set<Seat>();
    const counts = this.holderCounts();
    const loadOf = (seat: Seat) => this.shardsOf[seat.id].length;
    for (const shard of this.scarcestFirst()) {
      if (counts[shard] >= this.code.design.holdersOf[shard].length) continue;
      const most = counts[shard] === 0 ? Infinity : OVERLOAD * this.load;
      const taker = this.present
        .filter((seat) => seat.live && loadOf(seat) < most && !this.shardsOf[seat.id].includes(shard))
        .sort((a, b) => loadOf(a) - loadOf(b))
        .at(0);
      if (!taker) continue;
      this.shardsOf[taker.id].push(shard);
      takers.add(taker);
    }
    for (const seat of takers) this.tellShards(seat);
    if (takers.size > 0) this.options.onProgress();
  }

  /** The coordinator's rows never change. */
  applyChanges(): void {}

  /** To leave out part of the user's own data would give them another model than they asked for. */
  setAside(shard: ShardId, symptom: string): never {
    throw new Error(
      `The rows of shard ${shard} give ${symptom} on each of their holders. Check the data for extreme values.`,
    );
  }

  receive(seat: Seat, message: ToCoordinator): void {
    if (message.type === "want") this.feeds.get(seat)?.onWant([...this.shardsOf[seat.id]], message);
  }

  private tellShards(seat: Seat): void {
    seat.hold(
      this.shardsOf[seat.id].map((id) => ({
        id,
        digest: this.shards[id].digest,
        rows: this.shards[id].size,
        permit: this.options.permitOf(id),
      })),
    );
  }

  private holderCounts(): number[] {
    const counts = this.shards.map(() => 0);
    for (const seat of this.present) for (const id of this.shardsOf[seat.id]) counts[id]++;
    return counts;
  }

  private scarcestFirst(): ShardId[] {
    const counts = this.holderCounts();
    return this.shards.map((_, id) => shardId(id)).sort((a, b) => counts[a] - counts[b]);
  }
}
