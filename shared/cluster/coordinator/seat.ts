import type { RoundId, SeatId, ShardId } from "../../ids.ts";
import type { Key } from "../../trust/keys.ts";
import type { Message } from "../protocol.ts";
import type { WorkerRecord } from "../report.ts";
import type { Broadcast } from "./broadcast.ts";
import type { Device, WorkerChannel } from "./device.ts";

/** A worker's first rounds allocate the tensors that it then keeps. */
const WARM_UP_ROUNDS = 3;
/** Beats for which a seat is kept as it is for a worker that is out of touch, which is long enough for a reload. */
const BEATS_OF_GRACE = 5;
/** Starting WebGL can block a whole tab, and so its heartbeat, for many seconds. */
const LOADING_SILENCE_MS = 30_000;
const NO_STANDBY: Message<"standby"> = { type: "standby", paused: false, loading: null };

export type ShardListing = Message<"hold">["shards"][number];

/** A seat with one worker in it, for as long as one link lasts. A worker that connects again gets a new one. */
export class Seat {
  readonly channel: WorkerChannel;
  /** The shards that the worker has confirmed, or null until it is ready. */
  holding: readonly ShardId[] | null = null;
  /** The fraction of its shards that has been sent. */
  loaded = 0;
  /** For secure sums. */
  publicKey?: Key;
  /** The round whose weights it has been sent and has not yet confirmed. */
  private unconfirmed: RoundId | null = null;
  private shards: readonly ShardListing[] = [];
  private confirmed = new Set<string>();
  private weightsVersion?: number;
  private standby = JSON.stringify(NO_STANDBY);
  /** The slots of its last round whose vectors reached the model. */
  private used: number[] = [];
  private starts = 0;
  private tensors: WorkerRecord["tensors"] = null;
  private beatsAway = 0;
  private vacated = false;

  constructor(
    readonly id: SeatId,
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

  /** It has yet to confirm earlier weights, so no new ones are queued behind them. */
  get lagging(): boolean {
    return this.unconfirmed !== null;
  }

  /** Away for so long that its shards should be covered by others. */
  get lost(): boolean {
    return this.vacated || (this.beatsAway >= BEATS_OF_GRACE && !this.live);
  }

  get record(): WorkerRecord | undefined {
    const { name, backend } = this.device;
    return backend ? { seat: this.id, name, backend, link: this.channel.link.kind, tensors: this.tensors } : undefined;
  }

  beat(): void {
    this.beatsAway = this.live || this.loading ? 0 : this.beatsAway + 1;
  }

  hold(shards: readonly ShardListing[]): void {
    this.shards = shards;
    if (this.holding) this.confirm(this.confirmed);
    this.channel.send({
      type: "hold",
      shards: shards.map(({ id, digest, rows, permit }) => ({ id, digest, rows, permit })),
    });
  }

  /** Says it only if it is news. */
  tellStandby(message: Message<"standby">): void {
    const text = JSON.stringify(message);
    if (this.occupied && text !== this.standby) this.channel.send(message);
    this.standby = text;
  }

  /** Brings the worker's weights up to date and sends it the round. Returns the bytes that this took. */
  beginRound(broadcast: Broadcast, round: Message<"round">): number {
    const updates = broadcast.since(this.weightsVersion);
    this.weightsVersion = broadcast.version;
    this.unconfirmed = round.roundId;
    for (const update of updates) void this.channel.sendSealed(update);
    const used = this.used.splice(0);
    const bytes = this.channel.send(used.length > 0 ? { ...round, used } : round);
    return updates.reduce((total, update) => total + update.length, bytes);
  }

  /** The worker hears of it with its next round. */
  noteUsed(slot: number): void {
    this.used.push(slot);
  }

  onReady({ digests, key }: Message<"ready">): void {
    this.publicKey = key;
    this.loaded = 1;
    this.confirm(new Set(digests));
  }

  onStarted({ roundId, tensors }: Message<"started">): void {
    if (roundId === this.unconfirmed) this.unconfirmed = null;
    if (++this.starts <= WARM_UP_ROUNDS) return;
    const { least, most } = this.tensors ?? { least: tensors, most: tensors };
    this.tensors = { least: Math.min(least, tensors), most: Math.max(most, tensors) };
  }

  vacate(): void {
    if (this.occupied) this.channel.send({ type: "unseat", used: this.used });
    this.vacated = true;
  }

  private confirm(digests: ReadonlySet<string>): void {
    const held = this.shards.filter(({ digest }) => digests.has(digest));
    this.confirmed = new Set(held.map(({ digest }) => digest));
    this.holding = held.map(({ id }) => id);
  }
}
