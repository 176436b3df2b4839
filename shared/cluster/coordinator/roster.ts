import type { Task } from "../../data/dataset.ts";
import type { DeviceId } from "../../ids.ts";
import type { Clock } from "../../link/clock.ts";
import type { Link } from "../../link/link.ts";
import { WireError } from "../../wire/envelope.ts";
import { Channel } from "../channel.ts";
import { NO_PROTECTION } from "../protection.ts";
import { type Message, type Protection, PROTOCOL, toCoordinator, type ToCoordinator } from "../protocol.ts";
import { combinedStraggling, type StragglingRequests } from "../straggling.ts";
import { type AccessList, MAX_DEVICES } from "./access-list.ts";
import { type Device, lieOf, type WorkerChannel } from "./device.ts";

export interface RosterListener {
  /** A message that is about a run, and not only about the device. */
  onMessage(device: Device, message: ToCoordinator, bytes: number): void;
  onLeave(device: Device, reason: string): void;
  /** A device came, went, fell silent, spoke again, or changed. */
  onChange(): void;
}

const REFUSALS = {
  version: "This device and the coordinator run different versions of tabgrad. Reload both.",
  displaced: "This device has joined again in another tab.",
};

/** Who is in the room, and all that is known of them. */
export class Roster {
  private arrivals = 0;
  private published: Message<"task"> = { type: "task", task: null, protection: NO_PROTECTION };
  private readonly byToken = new Map<string, Device>();
  /** Devices that said, with no seat, that they cannot compute. They stay set aside until they connect again. */
  private readonly unable = new WeakSet<Device>();
  private readonly channels = new Set<WorkerChannel>();

  constructor(
    private readonly clock: Clock,
    private readonly access: AccessList,
    private readonly listener: RosterListener,
  ) {}

  /** In the order of their first arrival, with those that have left. */
  get devices(): Device[] {
    return [...this.byToken.values()];
  }

  find(deviceId: DeviceId): Device | undefined {
    return this.devices.find(({ id }) => id === deviceId);
  }

  accept(link: Link): void {
    if (this.channels.size >= MAX_DEVICES) return link.close();
    let device: Device | undefined;
    const channel: WorkerChannel = new Channel(link, this.clock, toCoordinator, {
      onMessage: (message, bytes) => {
        if (message.type === "ping") return;
        if (device) return this.receive(device, message, bytes);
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

  /** Asks devices to bring rows for a task, or for none. */
  publishTask(task: Task | null, protection: Protection): void {
    const published: Message<"task"> = { type: "task", task, protection: task ? protection : NO_PROTECTION };
    if (JSON.stringify(published) === JSON.stringify(this.published)) return;
    this.published = published;
    for (const device of this.devices) {
      update(device, { offer: undefined });
      device.channel.send(published);
    }
  }

  /** Changes who has asked a device to lie, and tells it if that is news. */
  setLie(device: Device, change: Device["lies"]): void {
    const before = lieOf(device);
    update(device, { lies: { ...device.lies, ...change } });
    if (lieOf(device) !== before) device.channel.send({ type: "lie", lie: lieOf(device) });
  }

  /** Changes some of the requests, and tells the device what they now come to. */
  setStraggling(device: Device, change: StragglingRequests): void {
    const requests = { ...device.straggling, ...change };
    update(device, { straggling: requests });
    device.channel.send({ type: "straggle", straggling: combinedStraggling(requests), self: requests.self ?? false });
  }

  /** Until `reinstateAll`. */
  setAside(device: Device, reason: string): void {
    update(device, { setAside: reason });
    device.channel.send({ type: "setAside", reason });
  }

  reinstateAll(): void {
    for (const device of this.devices) if (!this.unable.has(device)) update(device, { setAside: null });
  }

  /** Sends a device away for good, which withdraws its rows. */
  remove(device: Device): void {
    const [token] = [...this.byToken].find(([, known]) => known === device) ?? [];
    if (!token) return;
    this.byToken.delete(token);
    update(device, { removed: true });
    device.channel.closeAfter({ type: "refuse", reason: this.access.remove(token) }, "it was removed");
    this.listener.onChange();
  }

  close(): void {
    for (const channel of this.channels) channel.close("the room closed");
  }

  private receive(device: Device, message: ToCoordinator, bytes: number): void {
    switch (message.type) {
      case "slowSelf":
        this.setStraggling(device, { self: message.on });
        break;
      case "offer":
        update(device, { offer: message });
        break;
      case "profile":
        update(device, { backend: device.backend ?? message.backend, shardMs: message.shardMs });
        break;
      case "problem":
        this.listener.onMessage(device, message, bytes);
        if (!message.fatal || device.setAside) return;
        this.unable.add(device);
        this.setAside(device, message.problem);
        break;
      case "ready":
        update(device, { backend: message.backend, cached: new Set(message.digests) });
        return this.listener.onMessage(device, message, bytes);
      default:
        return this.listener.onMessage(device, message, bytes);
    }
    this.listener.onChange();
  }

  private admit(channel: WorkerChannel, hello: Message<"hello">): Device | undefined {
    const refusal = hello.protocol === PROTOCOL ? this.access.refusalOf(hello.token) : REFUSALS.version;
    if (refusal) return void channel.closeAfter({ type: "refuse", reason: refusal }, "it was refused");
    const device = this.byToken.get(hello.token) ?? this.enrol(channel, hello.token);
    const previous = device.channel;
    const name = hello.name.trim() || device.name;
    update(device, { channel, name, address: hello.address, cached: new Set(hello.cached) });
    // A duplicated tab has its original's token, and the two must not displace each other for ever.
    if (previous !== channel) previous.closeAfter({ type: "refuse", reason: REFUSALS.displaced }, "it connected again");
    channel.send({ type: "welcome", name });
    this.setStraggling(device, { job: undefined });
    if (this.unable.delete(device)) update(device, { setAside: null });
    if (device.setAside) channel.send({ type: "setAside", reason: device.setAside });
    if (lieOf(device)) channel.send({ type: "lie", lie: lieOf(device) });
    channel.send(this.published);
    return device;
  }

  private enrol(channel: WorkerChannel, token: string): Device {
    const id = this.arrivals++ as DeviceId;
    const device: Device = {
      ...{ id, name: `Worker ${id + 1}`, channel, cached: new Set() },
      ...{ backend: null, shardMs: null, straggling: {}, lies: {}, setAside: null, removed: false },
    };
    this.byToken.set(token, device);
    this.access.admit(token);
    const [longestGone] = [...this.byToken].find(([, known]) => !known.channel.open) ?? [];
    if (this.byToken.size > MAX_DEVICES && longestGone) this.byToken.delete(longestGone);
    return device;
  }
}

/** The one place where a device changes. */
function update(device: Device, change: Partial<Device>): void {
  Object.assign(device, change);
}
