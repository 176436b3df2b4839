import type { Backend } from "../../learning/trainer.ts";
import type { Clock } from "../../link/clock.ts";
import type { Link } from "../../link/link.ts";
import { WireError } from "../../wire/envelope.ts";
import {
  type Handicap,
  type Message,
  PROTOCOL,
  toCoordinator,
  type ToCoordinator,
  type ToWorker,
} from "../../wire/messages.ts";
import { Channel } from "../channel.ts";
import type { Door } from "../events.ts";

export type WorkerChannel = Channel<ToCoordinator, ToWorker>;

/** A worker, known by its token across all the links that it ever opens. */
export interface Device {
  readonly id: number;
  name: string;
  channel: WorkerChannel;
  backend: Backend | null;
  /** Milliseconds for a gradient of a standard model, by its own measurement. */
  shardMs: number | null;
  /** Set by hand. It outlasts a run, and overrides the job's `straggle`. */
  handicap: Handicap | null;
  /** Why it is set aside for the rest of this run. */
  fault: string | null;
  /** The digests of the shards that it has. */
  cached: ReadonlySet<string>;
  /** Where other workers can dial it. */
  address?: string;
  /** The rows that it brings for the published task. */
  offer?: Message<"offer">;
}

export interface RosterListener {
  onMessage(device: Device, message: ToCoordinator, bytes: number): void;
  /** Called before the device is seated. */
  onArrive(device: Device): void;
  onLeave(device: Device, reason: string): void;
  /** A device came, went, fell silent or spoke again. */
  onChange(): void;
}

/** Links at one time, and devices that are remembered. */
const MAX_DEVICES = 512;

const REFUSALS = {
  version: "This device and the coordinator run different versions of tabgrad. Reload both.",
  locked: "The room is locked. Ask the coordinator to unlock it, then join again.",
  removed: "The coordinator removed this device from the room.",
  displaced: "This device has joined again in another tab.",
};

/** Who is in the room. */
export class Roster {
  /** While it is, only devices that have been here before are let in. */
  locked = false;
  private arrivals = 0;
  private readonly earlierMembers = new Set<string>();
  private readonly removed = new Set<string>();
  private readonly byToken = new Map<string, Device>();
  private readonly channels = new Set<WorkerChannel>();

  constructor(
    private readonly clock: Clock,
    private readonly listener: RosterListener,
  ) {}

  /** In the order of their first arrival, with those that have left. */
  get devices(): Device[] {
    return [...this.byToken.values()];
  }

  get door(): Door {
    const members = new Set([...this.earlierMembers, ...this.byToken.keys()]);
    return { locked: this.locked, members: [...members].slice(-MAX_DEVICES), removed: [...this.removed] };
  }

  restoreDoor({ locked, members, removed }: Door): void {
    this.locked = locked;
    for (const token of members) this.earlierMembers.add(token);
    for (const token of removed) this.removed.add(token);
  }

  accept(link: Link): void {
    if (this.channels.size >= MAX_DEVICES) return link.close();
    let device: Device | undefined;
    const channel: WorkerChannel = new Channel(link, this.clock, toCoordinator, {
      onMessage: (message, bytes) => {
        if (device) return this.listener.onMessage(device, message, bytes);
        if (message.type === "ping") return;
        if (message.type !== "hello") throw new WireError("it did not begin with a greeting");
        device = this.admit(channel, message);
        this.listener.onChange();
      },
      onChange: () => this.listener.onChange(),
      onClose: (reason) => {
        this.channels.delete(channel);
        if (device?.channel !== channel) return;
        this.listener.onLeave(device, reason);
        this.listener.onChange();
      },
    });
    this.channels.add(channel);
    channel.listen();
  }

  close(): void {
    for (const channel of this.channels) channel.close("the room closed");
  }

  /** Sends a device away for good. */
  remove(deviceId: number): void {
    const [token, device] = [...this.byToken].find(([, { id }]) => id === deviceId) ?? [];
    if (!token || !device) return;
    this.removed.add(token);
    this.byToken.delete(token);
    device.channel.part({ type: "refuse", reason: REFUSALS.removed }, "it was removed");
    this.listener.onChange();
  }

  private admit(channel: WorkerChannel, hello: Message<"hello">): Device | undefined {
    const refusal = this.refusalOf(hello);
    if (refusal) return void channel.part({ type: "refuse", reason: refusal }, "it was refused");
    const device = this.byToken.get(hello.token) ?? this.enrol(channel, hello);
    const previous = device.channel;
    device.channel = channel;
    device.name = hello.name.trim() || device.name;
    device.address = hello.address;
    device.cached = new Set(hello.cached);
    // A duplicated tab has its original's token, and the two must not displace each other for ever.
    if (previous !== channel) previous.part({ type: "refuse", reason: REFUSALS.displaced }, "it connected again");
    channel.post({ type: "welcome", name: device.name });
    if (device.handicap) channel.post({ type: "handicap", handicap: device.handicap });
    if (device.fault) channel.post({ type: "aside", reason: device.fault });
    this.listener.onArrive(device);
    return device;
  }

  private refusalOf({ protocol, token }: Message<"hello">): string | undefined {
    if (protocol !== PROTOCOL) return REFUSALS.version;
    if (this.removed.has(token)) return REFUSALS.removed;
    return this.locked && !this.byToken.has(token) && !this.earlierMembers.has(token) ? REFUSALS.locked : undefined;
  }

  private enrol(channel: WorkerChannel, { token, name }: Message<"hello">): Device {
    const id = this.arrivals++;
    const unknown = { backend: null, shardMs: null, handicap: null, fault: null, cached: new Set<string>() };
    const device = { ...unknown, id, name: name.trim() || `Worker ${id + 1}`, channel };
    this.byToken.set(token, device);
    const [longestGone] = [...this.byToken].find(([, known]) => !known.channel.open) ?? [];
    if (this.byToken.size > MAX_DEVICES && longestGone) this.byToken.delete(longestGone);
    return device;
  }
}
