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

export type WorkerChannel = Channel<ToCoordinator, ToWorker>;

/** A worker, known by its token across all the links that it ever opens. */
export interface Device {
  readonly id: number;
  readonly name: string;
  channel: WorkerChannel;
  backend: Backend | null;
  /** Milliseconds for a gradient of a standard model, by its own measurement. */
  shardMs: number | null;
  /** Set by hand. It outlasts a run, and overrides the job's `straggle`. */
  handicap: Handicap | null;
}

export interface RosterListener {
  onMessage(device: Device, message: ToCoordinator, bytes: number): void;
  onLeave(device: Device, reason: string): void;
  /** A device came, went, fell silent or spoke again. */
  onChange(): void;
}

/** Who is in the room. */
export class Roster {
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

  accept(link: Link): void {
    let device: Device | undefined;
    const channel: WorkerChannel = new Channel(link, this.clock, toCoordinator, {
      onMessage: (message, bytes) => {
        if (device) return this.listener.onMessage(device, message, bytes);
        if (message.type === "ping") return;
        if (message.type !== "hello") throw new WireError("it did not begin with a greeting");
        device = this.admit(channel, message);
        this.listener.onChange();
      },
      onPresence: () => this.listener.onChange(),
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

  private admit(channel: WorkerChannel, { protocol, token, name }: Message<"hello">): Device | undefined {
    if (protocol !== PROTOCOL) {
      channel.post({ type: "refuse", reason: "This page and the coordinator's are different versions. Reload both." });
      return undefined;
    }
    const id = this.byToken.size;
    const device = this.byToken.get(token) ?? {
      id,
      name: name.trim() || `Worker ${id + 1}`,
      channel,
      backend: null,
      shardMs: null,
      handicap: null,
    };
    this.byToken.set(token, device);
    const previous = device.channel;
    device.channel = channel;
    if (previous !== channel) previous.close("it connected again");
    channel.post({ type: "welcome", name: device.name });
    if (device.handicap) channel.post({ type: "handicap", handicap: device.handicap });
    return device;
  }
}
