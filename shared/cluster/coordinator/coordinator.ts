import type { Task } from "../../data/dataset.ts";
import type { DeviceId } from "../../ids.ts";
import { InputError } from "../../input-error.ts";
import type { Lie } from "../../job.ts";
import type { Architecture } from "../../learning/trainer.ts";
import type { Cancel, Clock } from "../../link/clock.ts";
import type { Link } from "../../link/link.ts";
import type { ClusterEvent, Emit } from "../events.ts";
import { NO_PROTECTION } from "../protection.ts";
import type { Protection } from "../protocol.ts";
import type { Straggling } from "../straggling.ts";
import { type Access, AccessList } from "./access-list.ts";
import { ActiveRun } from "./active-run.ts";
import { deviceView } from "./device.ts";
import { ModelServer } from "./model-server.ts";
import { guardListener } from "./observers/guard.ts";
import { Roster } from "./roster.ts";
import type { RunRequest, RunResult } from "./run-request.ts";

/** Changes to the devices and the shards are told together, at most this often. */
const CHANGES_MS = 100;

export interface CoordinatorOptions {
  readonly clock: Clock;
  /** If it throws, that costs one notice and nothing else. */
  readonly emit: Emit;
  /** Who was let in before a restart. */
  readonly access?: Access;
  /** Called whenever that changes. It holds secrets, so it is no event. */
  readonly saveAccess?: (access: Access) => void;
}

/** Admits devices to a room, and trains on them, one run after another. */
export class Coordinator {
  private readonly clock: Clock;
  private readonly emit: Emit;
  private readonly access: AccessList;
  private readonly roster: Roster;
  private readonly models = new ModelServer();
  private run?: ActiveRun;
  private ids = 0;
  /** The latest event of each kind, as JSON. */
  private told: Record<string, string> = {};
  private cancelChanges?: Cancel;

  constructor({ clock, emit, access, saveAccess }: CoordinatorOptions) {
    this.clock = clock;
    this.emit = guardListener(emit);
    this.access = new AccessList(access, saveAccess);
    this.roster = new Roster(clock, this.access, {
      onMessage: (device, message, bytes) => {
        if (message.type === "wantAttachment" || message.type === "wantModel")
          this.models.answer(device.channel, message);
        else this.run?.receive(device, message, bytes);
      },
      onLeave: ({ name }, reason) => this.run && this.emit({ type: "notice", message: `${name} left: ${reason}.` }),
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
  async train(request: RunRequest): Promise<RunResult> {
    if (this.run) throw new InputError("A run is already going. Stop it first.");
    const { clock, emit, roster } = this;
    const nextId = <Id extends number>() => this.ids++ as Id;
    this.run = new ActiveRun({ clock, emit, roster, nextId, onChange: () => this.scheduleChanges() }, request);
    const { setup } = this.run.seating;
    this.models.attach("model", setup.attached && request.model.architecture);
    this.models.attach("extractor", request.dataset.extractor);
    this.models.setModel(setup, this.run.model.state.weights);
    roster.publishTask(request.job.shards === "devices" ? request.dataset.task : null, setup.protection);
    this.told = {};
    this.tellChanges();
    try {
      const result = await this.run.train();
      this.models.setModel(setup, result.weights);
      return result;
    } finally {
      this.run = undefined;
      roster.reinstateAll();
      this.scheduleChanges();
    }
  }

  stop(): void {
    this.run?.control.end({ reason: "stopped" });
  }

  /** Takes effect once the round under way has ended. No device is given up on meanwhile. */
  pause(): void {
    this.run?.setPaused(true);
  }

  resume(): void {
    this.run?.setPaused(false);
  }

  /** Slows or freezes a device, in this run and later ones. Null restores it, whoever had slowed it. */
  setStraggling(deviceId: DeviceId, straggling: Straggling | null): void {
    const device = this.roster.find(deviceId);
    if (!device) return;
    const restored = { lecturer: undefined, job: undefined, self: false };
    this.roster.setStraggling(device, straggling ? { lecturer: straggling } : restored);
    this.scheduleChanges();
  }

  /** Makes a device lie, in this run and later ones. Null makes it honest, whoever had asked it to lie. */
  setLie(deviceId: DeviceId, lie: Lie | null): void {
    const device = this.roster.find(deviceId);
    if (device) this.roster.setLie(device, { lecturer: lie, job: null });
    this.scheduleChanges();
  }

  /** Asks devices to bring rows for a task, ahead of a run. A run publishes its own. */
  publishTask(
    task: Task | null,
    { extractor, protection = NO_PROTECTION }: { extractor?: Architecture; protection?: Protection } = {},
  ): void {
    if (this.run) return;
    if (extractor) this.models.attach("extractor", extractor);
    this.roster.publishTask(task, protection);
    this.scheduleChanges();
  }

  setLocked(locked: boolean): void {
    this.access.setLocked(locked);
  }

  remove(deviceId: DeviceId): void {
    const device = this.roster.find(deviceId);
    if (device) this.roster.remove(device);
  }

  /** The weights of the run that is going. */
  get weights(): Float32Array | undefined {
    return this.run?.model.state.weights;
  }

  close(): void {
    this.stop();
    this.roster.close();
    this.cancelChanges?.();
  }

  private scheduleChanges(): void {
    this.cancelChanges ??= this.clock.after(CHANGES_MS, () => {
      this.cancelChanges = undefined;
      this.tellChanges();
    });
  }

  private tellChanges(): void {
    const seating = this.run?.seating;
    const devices = this.roster.devices.map((device) => deviceView(device, seating?.seatOf(device)));
    this.tellIfNew({ type: "devices", devices });
    if (seating) this.tellIfNew({ type: "shards", shards: seating.placement.views });
  }

  private tellIfNew(event: ClusterEvent): void {
    const text = JSON.stringify(event);
    if (this.told[event.type] !== text) this.emit(event);
    this.told[event.type] = text;
  }
}
