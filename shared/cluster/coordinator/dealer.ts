import type { Code } from "../../coding/code.ts";
import { sum } from "../../coding/lists.ts";
import type { Dataset } from "../../data/dataset.ts";
import { partition } from "../../data/partition.ts";
import { type Job, readPartition } from "../../job.ts";
import type { ToCoordinator } from "../../wire/messages.ts";
import type { ShardView } from "../events.ts";
import { Shard } from "../shard.ts";
import type { Placement } from "./placement.ts";
import type { Device } from "./roster.ts";
import type { Seat } from "./seat.ts";

/** To restore a shard's replication, a seat takes on up to this many times the design's load; to save a shard, any. */
const OVERLOAD = 2;

/** The coordinator's own rows, dealt by a design. Under a code that adapts, they are dealt again as holders are lost. */
export class Dealer implements Placement {
  readonly shares: number[];
  readonly moving = false;
  private readonly shards: Shard[];
  private readonly classes: number[][];
  /** By seat. They start as the design's. */
  private readonly hands: Shard[][];
  private readonly load: number;
  private readonly outboxes = new WeakMap<Seat, Set<Shard>>();
  private present: readonly Seat[] = [];
  private redealing = false;

  constructor(
    private readonly code: Code,
    job: Job,
    { train, task }: Dataset,
    private readonly onChange: () => void,
  ) {
    const parts = partition(train, code.design.shards, readPartition(job.partition) ?? { kind: "iid" }, job.seed);
    this.shards = parts.map((rows, id) => new Shard(id, rows));
    this.classes = this.shards.map((shard) => shard.countClasses(task.classes.length));
    this.shares = this.shards.map((shard) => shard.size / train.labels.length);
    this.hands = code.design.shardsOf.map((ids) => ids.map((id) => this.shards[id]));
    this.load = Math.max(...this.hands.map((hand) => hand.length));
  }

  get views(): ShardView[] {
    const views = this.classes.map((classes) => ({ classes, seats: [] as number[] }));
    this.hands.forEach((hand, seat) => hand.forEach(({ id }) => views[id].seats.push(seat)));
    return views;
  }

  /** The seat for which the device has the least to download. */
  choose({ cached }: Device, vacant: readonly number[]): number | undefined {
    const lacking = vacant.map((seat) => this.hands[seat].filter(({ digest }) => !cached.has(digest)).length);
    return vacant[lacking.indexOf(Math.min(...lacking))];
  }

  furnish(seat: Seat): void {
    this.hands[seat.index] ??= this.scarcest().slice(0, this.load);
    this.present = [...this.present.filter(({ index }) => index !== seat.index), seat];
    if (this.redealing) {
      const counts = this.holderCounts();
      this.hands[seat.index].push(...this.shards.filter(({ id }) => counts[id] === 0));
    }
    seat.hold(this.hands[seat.index]);
  }

  review(seats: readonly Seat[]): void {
    this.present = seats.filter((seat) => !seat.lost);
    this.redealing = Boolean(this.code.adapts) && this.present.length < Math.max(seats.length, this.hands.length);
    if (!this.redealing) return;
    const takers = new Set<Seat>();
    const counts = this.holderCounts();
    for (const shard of this.scarcest()) {
      if (counts[shard.id] >= this.code.design.holdersOf[shard.id].length) continue;
      const most = counts[shard.id] === 0 ? Infinity : OVERLOAD * this.load;
      const loadOf = (seat: Seat) => this.hands[seat.index].length;
      const taker = this.present
        .filter((seat) => seat.live && loadOf(seat) < most && !this.hands[seat.index].includes(shard))
        .sort((a, b) => loadOf(a) - loadOf(b))
        .at(0);
      if (!taker) continue;
      this.hands[taker.index].push(shard);
      takers.add(taker);
    }
    for (const seat of takers) seat.hold(this.hands[seat.index]);
    if (takers.size > 0) this.onChange();
  }

  /** The coordinator's rows never change. */
  settle(): void {}

  receive(seat: Seat, message: ToCoordinator): void {
    if (message.type !== "want") return;
    const outbox = this.outboxes.get(seat) ?? new Set();
    this.outboxes.set(seat, outbox);
    const idle = outbox.size === 0;
    for (const shard of this.hands[seat.index]) if (message.digests.includes(shard.digest)) outbox.add(shard);
    if (idle) void this.deal(seat, outbox);
  }

  /** One piece at a time, so that a round's messages never wait long behind a shard. */
  private async deal(seat: Seat, outbox: Set<Shard>): Promise<void> {
    const rowsIn = (shards: Iterable<Shard>) => sum([...shards].map((shard) => shard.size));
    for (const shard of outbox) {
      let left = rowsIn(outbox);
      for (const piece of shard.pieces()) {
        if (!seat.occupied) return;
        await seat.channel.send(piece.sealed);
        left -= piece.rows;
        seat.loaded = 1 - left / rowsIn(this.hands[seat.index]);
        this.onChange();
      }
      outbox.delete(shard);
    }
  }

  private holderCounts(): number[] {
    const counts = this.shards.map(() => 0);
    for (const seat of this.present) for (const { id } of this.hands[seat.index]) counts[id]++;
    return counts;
  }

  private scarcest(): Shard[] {
    const counts = this.holderCounts();
    return this.shards.toSorted((a, b) => counts[a.id] - counts[b.id]);
  }
}
