import { sum } from "../../coding/lists.ts";
import type { Task } from "../../data/dataset.ts";
import { InputError } from "../../input-error.ts";
import type { Cancel, Clock } from "../../link/clock.ts";
import type { Link } from "../../link/link.ts";
import { type Handicap, NO_HANDICAP, SLOWED, type ToCoordinator } from "../../wire/messages.ts";
import type { ClusterEvent, DeviceView, Door, Emit } from "../events.ts";
import { type Device, Roster } from "./roster.ts";
import { type Assignment, type Outcome, Run } from "./run.ts";
import type { Seat } from "./seat.ts";

/** Changes to the devices and the shards are told together, at most this often. */
const CHANGES_MS = 100;

/** Keeps a room of workers, and trains on them, one run after another. */
export class Coordinator {
  private readonly roster: Roster;
  private run?: Run;
  private task: Task | null = null;
  private ids = 0;
  /** The latest event of each kind, as JSON. */
  private told: Record<string, string> = {};
  private cancelChanges?: Cancel;

  constructor(
    private readonly clock: Clock,
    private readonly emit: Emit,
  ) {
    this.roster = new Roster(clock, {
      onMessage: (device, message, bytes) => this.receive(device, message, bytes),
      onArrive: ({ channel }) => channel.post({ type: "task", task: this.task }),
      onLeave: ({ name }, reason) => this.run && emit({ type: "notice", message: `${name} left: ${reason}.` }),
      onChange: () => {
        this.run?.refresh();
        this.scheduleChanges();
      },
    });
  }

  accept(link: Link): void {
    this.roster.accept(link);
  }

  /** Waits for enough workers, then trains. A run that fails part-way still resolves, with what it had learned. */
  async train(assignment: Assignment): Promise<Outcome> {
    if (this.run) throw new InputError("A run is already going. Stop it first.");
    const host = {
      clock: this.clock,
      emit: this.emit,
      devices: () => this.roster.devices,
      nextId: () => this.ids++,
      onChange: () => this.scheduleChanges(),
    };
    this.run = new Run(host, assignment);
    this.announce(assignment.job.shards === "devices" ? assignment.dataset.task : null);
    this.told = {};
    this.tellChanges();
    try {
      return await this.run.train();
    } finally {
      this.run = undefined;
      for (const device of this.roster.devices) device.fault = null;
      this.scheduleChanges();
    }
  }

  stop(): void {
    this.run?.end({ reason: "stopped" });
  }

  /** Takes effect once the round under way has ended. */
  pause(): void {
    this.run?.setPaused(true);
  }

  resume(): void {
    this.run?.setPaused(false);
  }

  /** Slows or freezes a device, in this run and later ones. Null restores it. */
  induce(deviceId: number, handicap: Handicap | null): void {
    const device = this.roster.devices.find(({ id }) => id === deviceId);
    if (!device) return;
    device.handicap = handicap;
    const seat = this.run?.crew.seatOf(device);
    if (seat) seat.induce(handicap ?? NO_HANDICAP);
    else device.channel.post({ type: "handicap", handicap: handicap ?? NO_HANDICAP });
    this.scheduleChanges();
  }

  /** Asks devices to bring rows for a task, ahead of a run. A run publishes its own. */
  publish(task: Task | null): void {
    if (!this.run) this.announce(task);
  }

  setLocked(locked: boolean): void {
    this.roster.locked = locked;
    this.tellChanges();
  }

  restoreDoor(door: Door): void {
    this.roster.restoreDoor(door);
  }

  remove(deviceId: number): void {
    this.roster.remove(deviceId);
  }

  /** The weights of the run that is going. */
  get weights(): Float32Array | undefined {
    return this.run?.weights;
  }

  close(): void {
    this.stop();
    this.roster.close();
    this.cancelChanges?.();
  }

  private announce(task: Task | null): void {
    if (JSON.stringify(task) === JSON.stringify(this.task)) return;
    this.task = task;
    for (const device of this.roster.devices) {
      device.offer = undefined;
      device.channel.post({ type: "task", task });
    }
    this.scheduleChanges();
  }

  private receive(device: Device, message: ToCoordinator, bytes: number): void {
    if (message.type === "dawdle") return this.induce(device.id, message.on ? SLOWED : null);
    if (message.type === "offer") {
      device.offer = message;
      this.run?.refresh();
      return this.scheduleChanges();
    }
    if (message.type !== "profile") return this.run?.receive(device, message, bytes);
    device.backend ??= message.backend;
    device.shardMs = message.shardMs;
    this.scheduleChanges();
  }

  private scheduleChanges(): void {
    this.cancelChanges ??= this.clock.after(CHANGES_MS, () => {
      this.cancelChanges = undefined;
      this.tellChanges();
    });
  }

  private tellChanges(): void {
    const crew = this.run?.crew;
    this.tellIfNew({ type: "devices", devices: this.roster.devices.map((one) => viewOf(one, crew?.seatOf(one))) });
    this.tellIfNew({ type: "door", door: this.roster.door });
    if (crew) this.tellIfNew({ type: "shards", shards: crew.placement.views });
  }

  private tellIfNew(event: ClusterEvent): void {
    const text = JSON.stringify(event);
    if (this.told[event.type] !== text) this.emit(event);
    this.told[event.type] = text;
  }
}

function viewOf(device: Device, seat: Seat | undefined): DeviceView {
  const { id, name, backend, shardMs, fault, channel, offer } = device;
  const brings = offer ? { rows: sum(offer.classes), copies: offer.copies } : null;
  const { loaded = 0, handicap = device.handicap ?? NO_HANDICAP } = seat ?? {};
  const view = {
    id,
    name,
    backend,
    shardMs,
    fault,
    brings,
    link: channel.link.kind,
    seat: seat?.index ?? null,
    loaded,
    handicap,
  };
  if (!channel.open) return { ...view, state: "gone" };
  if (fault) return { ...view, state: "aside" };
  if (seat && !seat.holding) return { ...view, state: "loading" };
  if (channel.silent) return { ...view, state: "silent" };
  return { ...view, state: seat ? "ready" : "idle" };
}
