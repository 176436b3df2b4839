import { sum } from "../../coding/lists.ts";
import { type Handicap, type Message, NO_HANDICAP } from "../../wire/messages.ts";
import type { WorkerRecord } from "../report.ts";
import type { Broadcast } from "./broadcast.ts";
import type { Device, WorkerChannel } from "./roster.ts";
import type { Shard } from "./shard.ts";

/** A worker's first rounds allocate the tensors that it then keeps. */
const WARM_UP_ROUNDS = 3;

/** One worker's stay in one seat. It ends with the link that it began on. */
export class Seat {
  readonly channel: WorkerChannel;
  /** The shards that the worker has confirmed, or null until it is ready. */
  holding: readonly number[] | null = null;
  handicap = NO_HANDICAP;
  /** The tick whose weights it has been sent and has not yet confirmed. Nothing more is queued behind them. */
  unconfirmed: number | null = null;
  private shards: readonly Shard[] = [];
  private readonly outbox = new Set<Shard>();
  private rowsToSend = 0;
  private weightsVersion?: number;
  private starts = 0;
  private tensors: WorkerRecord["tensors"] = null;
  private vacated = false;

  constructor(
    readonly index: number,
    readonly device: Device,
    private readonly onProgress: () => void,
  ) {
    this.channel = device.channel;
  }

  get occupied(): boolean {
    return this.channel.open && !this.vacated;
  }

  get live(): boolean {
    return this.occupied && this.holding !== null && !this.channel.silent;
  }

  get loaded(): number {
    return 1 - this.rowsToSend / Math.max(1, sum(this.shards.map((shard) => shard.size)));
  }

  get record(): WorkerRecord | undefined {
    const { name, backend } = this.device;
    return backend
      ? { seat: this.index, name, backend, link: this.channel.link.kind, tensors: this.tensors }
      : undefined;
  }

  hold(shards: readonly Shard[]): void {
    this.shards = shards;
    if (!this.holding) this.rowsToSend = sum(shards.map((shard) => shard.size));
    this.channel.post({ type: "hold", shards: shards.map(({ id, digest, size }) => ({ id, digest, rows: size })) });
  }

  induce(handicap: Handicap): void {
    this.handicap = handicap;
    this.channel.post({ type: "handicap", handicap });
  }

  /** Brings the worker's weights up to date, and returns the bytes that this took. */
  sendWeights(broadcast: Broadcast): number {
    const updates = broadcast.since(this.weightsVersion);
    this.weightsVersion = broadcast.version;
    for (const update of updates) void this.channel.send(update);
    return sum(updates.map((update) => update.length));
  }

  onWant({ digests }: Message<"want">): void {
    const idle = this.outbox.size === 0;
    for (const digest of digests) {
      const shard = this.shards.find((held) => held.digest === digest);
      if (shard) this.outbox.add(shard);
    }
    if (!idle) return;
    this.rowsToSend = sum([...this.outbox].map((shard) => shard.size));
    void this.deal();
  }

  onReady({ backend, shards }: Message<"ready">): void {
    this.device.backend = backend;
    this.holding = this.shards.map(({ id }) => id).filter((id) => shards.includes(id));
  }

  onStarted({ tick, tensors }: Message<"started">): void {
    if (tick === this.unconfirmed) this.unconfirmed = null;
    if (++this.starts <= WARM_UP_ROUNDS) return;
    const { least, most } = this.tensors ?? { least: tensors, most: tensors };
    this.tensors = { least: Math.min(least, tensors), most: Math.max(most, tensors) };
  }

  vacate(): void {
    if (this.occupied) {
      this.channel.post({ type: "unseat" });
      this.induce(this.device.handicap ?? NO_HANDICAP);
    }
    this.vacated = true;
  }

  private async deal(): Promise<void> {
    for (const shard of this.outbox) {
      for (const piece of shard.pieces()) {
        if (!this.occupied) return;
        await this.channel.send(piece.sealed);
        this.rowsToSend = Math.max(0, this.rowsToSend - piece.rows);
        this.onProgress();
      }
      this.outbox.delete(shard);
    }
  }
}
