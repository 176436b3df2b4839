import type { Task } from "../../../data/dataset.ts";
import { rowWidth } from "../../../data/rows.ts";
import { outputCount } from "../../../data/task.ts";
import { type SeatId, type ShardId, shardId } from "../../../ids.ts";
import { sum } from "../../../lists.ts";
import type { Emit, ShardView } from "../../events.ts";
import { MAX_COPIES, MAX_OWN_BYTES, type Message, type ToCoordinator } from "../../protocol.ts";
import type { Device } from "../device.ts";
import type { Seat, ShardListing } from "../seat.ts";
import type { Placement } from "./placement.ts";

/** After this many peers that it could not reach, an owner is taken to have no direct links. */
const MOST_FAILURES = 3;
/** Beats for which the first round waits for copies. */
const BEATS_FOR_COPIES = 20;

/** A device's rows, of which the coordinator knows only the counts. Its id is the number of its owner's seat. */
interface OwnedShard extends ShardListing {
  readonly owner: Device;
  readonly ownerSeat: SeatId;
  readonly classes: number[];
  readonly copies: number;
  /** The seats that were chosen for a copy. One that is lost is not replaced: the owner agreed to so many and no more. */
  readonly copiedTo: Set<SeatId>;
  readonly unreachable: Set<SeatId>;
  /** Those to which the owner has been told to send this version. */
  readonly sentTo: Set<Seat>;
  lost: boolean;
}

/** Shards that devices bring, and the copies that they make for each other. No row passes through here. */
export class DeviceShards implements Placement {
  /** By id; a seat that brings nothing is a hole. */
  private readonly shards: (OwnedShard | undefined)[] = [];
  private readonly seats: Seat[] = [];
  /** What each seat has been told, as JSON, so that nothing is said twice. */
  private readonly told = new WeakMap<Seat, { hold?: string; holders?: string }>();
  private readonly wanted = new WeakMap<Seat, readonly string[]>();
  private readonly applied = new Map<Device, Message<"offer">>();
  /** Why rows are not used, by their digest, so that their owner can bring others. */
  private readonly refused = new Map<string, string>();
  private beats = -1;

  constructor(
    private readonly task: Task,
    private readonly emit: Emit,
  ) {}

  get shares(): number[] {
    const total = sum(this.present.map(({ rows }) => rows));
    return this.seats.map((_, id) => (this.shards[id]?.rows ?? 0) / (total || 1));
  }

  get views(): ShardView[] {
    return this.seats.map((_, id) => {
      const shard = this.shards[id];
      const seats = shard ? this.holdersOf(shard).map((seat) => seat.id) : [];
      return { classes: shard?.classes ?? [], seats, owner: shard?.owner.name };
    });
  }

  get moving(): boolean {
    const awaited = (shard: OwnedShard) =>
      this.meantFor(shard).some((seat) => seat.live && !seat.holding?.includes(shard.id));
    return (
      this.beats < BEATS_FOR_COPIES && this.present.some((shard) => this.seats[shard.ownerSeat].live && awaited(shard))
    );
  }

  /** A seat stays with its device, since it names that device's shard. */
  chooseSeat(_device: Device, vacant: readonly SeatId[]): SeatId | undefined {
    return vacant.find((id) => id >= this.seats.length);
  }

  assign(seat: Seat): void {
    this.seats[seat.id] = seat;
    this.instruct(seat);
  }

  /** Copies are made whole, and by their owners. */
  supply(): void {}

  review(): void {
    this.beats++;
    for (const shard of this.present) {
      const lost = this.holdersOf(shard).every((seat) => seat.lost) && this.seats[shard.ownerSeat].lost;
      if (lost && !shard.lost) this.emit({ type: "notice", message: this.describeLoss(shard) });
      shard.lost = lost;
    }
  }

  applyChanges(): void {
    for (const seat of this.seats) this.takeOffer(seat);
    // Copies are placed once the class has gathered, or the first to arrive would get them all.
    if (this.beats >= 0) for (const shard of this.present) this.placeCopies(shard);
    for (const seat of this.seats) this.instruct(seat);
    this.orderCopies();
  }

  setAside(id: ShardId, symptom: string): void {
    const shard = this.shards[id];
    if (!shard) return;
    this.shards[id] = undefined;
    this.refused.set(shard.digest, `they give ${symptom}`);
    this.emit({ type: "notice", message: `The rows of ${shard.owner.name} are set aside: they give ${symptom}.` });
  }

  receive(seat: Seat, message: ToCoordinator): void {
    if (message.type === "want") {
      this.wanted.set(seat, message.digests);
      this.orderCopies();
    } else if (message.type === "copyFailed") {
      const shard = this.shards[seat.id];
      const peer = this.seats.find(({ device }) => device.address === message.to);
      if (peer && shard?.copiedTo.delete(peer.id)) shard.unreachable.add(peer.id);
    }
  }

  private get present(): OwnedShard[] {
    return this.shards.filter((shard) => shard !== undefined);
  }

  private meantFor({ ownerSeat, copiedTo }: OwnedShard): Seat[] {
    return [ownerSeat, ...copiedTo].map((id) => this.seats[id]);
  }

  private holdersOf(shard: OwnedShard): Seat[] {
    return this.meantFor(shard).filter((seat) => seat.holding?.includes(shard.id));
  }

  private takeOffer({ device, id: ownerSeat }: Seat): void {
    const { offer } = device;
    const id = shardId(ownerSeat);
    // A removed device can no longer withdraw its rows by itself.
    if (device.removed) this.shards[id] = undefined;
    if (device.removed || !offer || this.applied.get(device) === offer) return;
    this.applied.set(device, offer);
    const { digest, classes, copies } = offer;
    const rows = sum(classes);
    const before = this.shards[id];
    this.shards[id] = undefined;
    if (rows === 0 || ![1, outputCount(this.task)].includes(classes.length) || this.refused.has(digest)) return;
    if (rows * rowWidth(this.task) > MAX_OWN_BYTES) {
      return this.emit({ type: "notice", message: `${device.name} offered ${rows} rows, which is over the limit.` });
    }
    // A device that has come back under another name must not count twice.
    for (const twin of this.present) {
      if (twin.digest === digest && !this.seats[twin.ownerSeat].occupied) this.shards[twin.id] = undefined;
    }
    const kept = before && copies >= before.copies ? before : undefined;
    this.shards[id] = {
      ...{ id, digest, rows, owner: device, ownerSeat, classes, copies, lost: false },
      copiedTo: new Set(kept?.copiedTo),
      unreachable: new Set(kept?.copies === copies ? kept.unreachable : []),
      sentTo: new Set(),
    };
  }

  private placeCopies({ ownerSeat, copies, copiedTo, unreachable }: OwnedShard): void {
    if (copiedTo.size >= copies || unreachable.size >= MOST_FAILURES || !this.seats[ownerSeat].occupied) return;
    const load = ({ id }: Seat) => this.present.filter((shard) => shard.copiedTo.has(id)).length;
    const relayed = ({ channel }: Seat) => Number(channel.link.kind === "relay");
    const candidates = [...this.seats.slice(ownerSeat + 1), ...this.seats.slice(0, ownerSeat)]
      .filter((seat) => (seat.live || seat.loading) && seat.device.address !== undefined)
      .filter((seat) => !copiedTo.has(seat.id) && !unreachable.has(seat.id) && load(seat) < MAX_COPIES)
      // A device that needs the relay to reach the coordinator is unlikely to be reached directly.
      .sort((a, b) => relayed(a) - relayed(b) || load(a) - load(b));
    for (const { id } of candidates.slice(0, copies - copiedTo.size)) copiedTo.add(id);
  }

  /** Tells a seat what to hold, and an owner what has become of its rows, if either has changed. */
  private instruct(seat: Seat): void {
    const shards = this.present.filter(({ ownerSeat, copiedTo }) => ownerSeat === seat.id || copiedTo.has(seat.id));
    const own = this.shards[seat.id];
    const peers = own ? this.holdersOf(own).filter((holder) => holder !== seat && holder.occupied) : [];
    const holders: Message<"holders"> = {
      type: "holders",
      names: peers.map(({ device }) => device.name),
      blocked: own !== undefined && own.unreachable.size > 0 && own.copiedTo.size < own.copies,
      setAside: this.refused.get(seat.device.offer?.digest ?? "") ?? null,
    };
    const now = {
      hold: JSON.stringify(shards.map(({ id, digest }) => [id, digest])),
      holders: JSON.stringify(holders),
    };
    const before = this.told.get(seat);
    this.told.set(seat, now);
    if (now.hold !== before?.hold) {
      this.wanted.delete(seat);
      seat.hold(shards);
    }
    if (now.holders !== before?.holders) seat.channel.send(holders);
  }

  /** A peer takes only what it has been told to expect, so an owner sends once the peer has asked. */
  private orderCopies(): void {
    for (const shard of this.present) {
      const { id, digest, sentTo } = shard;
      const [owner, ...peers] = this.meantFor(shard);
      for (const peer of peers) {
        const to = peer.device.address;
        const asks = this.wanted.get(peer)?.includes(digest) && !peer.holding?.includes(id);
        if (!to || !asks || !peer.occupied || !owner.occupied || sentTo.has(peer)) continue;
        sentTo.add(peer);
        owner.channel.send({ type: "copy", digest, to });
      }
    }
  }

  private describeLoss({ owner, rows, classes }: OwnedShard): string {
    const names = this.task.classes.filter((_, label) => classes.length > 1 && classes[label] > 0).join(", ");
    return `The data of ${owner.name} is lost, since no device in touch holds it: ${rows} rows${names && ` of the classes ${names}`}.`;
  }
}
