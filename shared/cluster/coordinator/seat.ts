import { type Handicap, type Message, NO_HANDICAP } from "../../wire/messages.ts";
import type { WorkerRecord } from "../report.ts";
import type { Broadcast } from "./broadcast.ts";
import type { Device, WorkerChannel } from "./roster.ts";

/** A worker's first rounds allocate the tensors that it then keeps. */
const WARM_UP_ROUNDS = 3;
/** Beats for which a seat is kept as it is for a worker that is out of touch, which is long enough for a reload. */
const BEATS_OF_GRACE = 5;
/** Starting WebGL can block a whole tab, and so its heartbeat, for many seconds. */
const LOADING_SILENCE_MS = 30_000;
const NO_STANDBY: Message<"standby"> = { type: "standby", paused: false, loading: null };

export interface ShardName {
  readonly id: number;
  readonly digest: string;
  readonly size: number;
}

/** One worker's stay in one seat. It ends with the link that it began on. */
export class Seat {
  readonly channel: WorkerChannel;
  /** The shards that the worker has confirmed, or null until it is ready. */
  holding: readonly number[] | null = null;
  /** The fraction of its shards that has been sent. */
  loaded = 0;
  handicap = NO_HANDICAP;
  /** The tick whose weights it has been sent and has not yet confirmed. Nothing more is queued behind them. */
  unconfirmed: number | null = null;
  private shards: readonly ShardName[] = [];
  private confirmed = new Set<string>();
  private weightsVersion?: number;
  private standby = JSON.stringify(NO_STANDBY);
  private starts = 0;
  private tensors: WorkerRecord["tensors"] = null;
  private beatsAway = 0;
  private vacated = false;

  constructor(
    readonly index: number,
    readonly device: Device,
  ) {
    this.channel = device.channel;
  }

  get occupied(): boolean {
    return this.channel.open && !this.vacated;
  }

  get live(): boolean {
    return this.occupied && this.holding !== null && !this.channel.silent;
  }

  /** Not ready yet, and worth waiting for. */
  get loading(): boolean {
    return this.occupied && !this.holding && this.channel.silentMs < LOADING_SILENCE_MS;
  }

  /** Away for so long that its shards should be covered by others. */
  get lost(): boolean {
    return this.vacated || (this.beatsAway >= BEATS_OF_GRACE && !this.live);
  }

  get record(): WorkerRecord | undefined {
    const { name, backend } = this.device;
    const { index, tensors } = this;
    return backend ? { seat: index, name, backend, link: this.channel.link.kind, tensors } : undefined;
  }

  beat(): void {
    this.beatsAway = this.live || this.loading ? 0 : this.beatsAway + 1;
  }

  hold(shards: readonly ShardName[]): void {
    this.shards = [...shards];
    if (this.holding) this.confirm(this.confirmed);
    this.channel.post({ type: "hold", shards: shards.map(({ id, digest, size }) => ({ id, digest, rows: size })) });
  }

  induce(handicap: Handicap): void {
    this.handicap = handicap;
    this.channel.post({ type: "handicap", handicap });
  }

  /** Says it only if it is news. */
  tellStandby(message: Message<"standby">): void {
    const text = JSON.stringify(message);
    if (this.occupied && text !== this.standby) this.channel.post(message);
    this.standby = text;
  }

  /** Brings the worker's weights up to date, and returns the bytes that this took. */
  sendWeights(broadcast: Broadcast): number {
    const updates = broadcast.since(this.weightsVersion);
    this.weightsVersion = broadcast.version;
    for (const update of updates) void this.channel.send(update);
    return updates.reduce((bytes, update) => bytes + update.length, 0);
  }

  /** Sends the weights and a round with nothing to do, so that the first real round finds it as a later one would. */
  rehearse(broadcast: Broadcast, tick: number): void {
    this.sendWeights(broadcast);
    this.unconfirmed = tick;
    this.channel.post({ type: "round", tick, round: 0, attempt: 0, queue: [], slots: [] });
  }

  onReady({ backend, digests }: Message<"ready">): void {
    this.device.backend = backend;
    this.loaded = 1;
    this.confirm(new Set(digests));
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

  private confirm(digests: ReadonlySet<string>): void {
    const held = this.shards.filter(({ digest }) => digests.has(digest));
    this.confirmed = new Set(held.map(({ digest }) => digest));
    this.holding = held.map(({ id }) => id);
    this.device.cached = this.confirmed;
  }
}
