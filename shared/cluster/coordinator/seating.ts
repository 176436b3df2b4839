import { MAX_SIZE } from "../../coding/designs/design.ts";
import { type RunId, type SeatId, seatId } from "../../ids.ts";
import { type Job, readLie } from "../../job.ts";
import { range, sum } from "../../lists.ts";
import { LEAST_OWNERS } from "../../trust/masks.ts";
import type { PlannedCode } from "../plan.ts";
import type { Setup } from "../protocol.ts";
import type { Report } from "../report.ts";
import { jobStraggling } from "../straggling.ts";
import type { Device } from "./device.ts";
import type { Placement } from "./placement/placement.ts";
import type { Roster } from "./roster.ts";
import { Seat } from "./seat.ts";

const MOST_NAMES = 3;

interface SeatingOptions {
  readonly runId: RunId;
  readonly roster: Roster;
  readonly job: Job;
  readonly code: PlannedCode;
  readonly setup: Setup;
  readonly placement: Placement;
  /** The rounds that are over. */
  readonly done: () => number;
  /** Called for each device that sits down, before it is told what to hold. */
  readonly onSeated: (seat: Seat) => void;
}

/** Who sits where in one run. */
export class Seating {
  readonly runId: RunId;
  readonly code: PlannedCode;
  readonly setup: Setup;
  readonly placement: Placement;
  /** By id, each with its latest worker, which may have left. A seat that has had none is a hole. */
  private readonly byId: Seat[] = [];
  private readonly byDevice = new Map<Device, Seat>();
  private started = false;

  constructor(private readonly options: SeatingOptions) {
    ({ runId: this.runId, code: this.code, setup: this.setup, placement: this.placement } = options);
  }

  get seats(): Seat[] {
    return this.byId.filter(Boolean);
  }

  get live(): Seat[] {
    return this.byId.filter((seat) => seat.live);
  }

  get loading(): Seat[] {
    return this.byId.filter((seat) => seat.loading);
  }

  /** The design's seats that cannot answer now. */
  get absent(): SeatId[] {
    return range(this.code.design.seats)
      .map(seatId)
      .filter((id) => !this.byId[id]?.live);
  }

  /** Whether every seat of the design has had a worker, or the run has begun without. */
  get gathered(): boolean {
    return this.started || this.seats.length >= this.code.design.seats;
  }

  /** Whether a round could get an answer. */
  get canPlay(): boolean {
    const shards = new Set(this.live.flatMap((seat) => seat.holding ?? []));
    return shards.size >= (this.setup.protection.secure ? LEAST_OWNERS : 1);
  }

  seatOf(device: Device): Seat | undefined {
    const seat = this.byDevice.get(device);
    return seat?.occupied ? seat : undefined;
  }

  /** "Ada, Worker 6". A seat that has had no worker goes by its number. */
  namesIn(ids: readonly SeatId[]): string {
    const names = ids.map((id) => this.byId[id]?.device.name ?? `a worker for seat ${id}`);
    const others = names.length - MOST_NAMES;
    return others > 1 ? `${names.slice(0, MOST_NAMES).join(", ")} and ${others} others` : names.join(", ");
  }

  /** The workers and, in a run on devices' own rows, who brought what and who still holds it. */
  records(): Pick<Report, "workers" | "brought"> {
    const { task, dealt } = this.setup;
    const workers = this.seats.flatMap((seat) => seat.record ?? []);
    if (dealt) return { workers };
    const brought = this.placement.views.flatMap(({ owner, classes, seats }) => {
      const known = classes.length === task.classes.length ? task.classes : [];
      const counts = known.flatMap((name, label) => (classes[label] > 0 ? [[name, classes[label]] as const] : []));
      const holders = seats.filter((id) => this.byId[id].live);
      return owner === undefined ? [] : [{ owner, rows: sum(classes), classes: Object.fromEntries(counts), holders }];
    });
    return { workers, brought };
  }

  /** Goes ahead with those who are here. From now on a code that adapts makes room for every latecomer. */
  start(): void {
    this.started = true;
    this.placement.review(this.seats);
  }

  /** Seats the devices that have no seat, each in its own earlier one if that is still free. */
  fill(): void {
    for (const device of this.options.roster.devices) {
      if (!device.channel.open || device.setAside || this.seatOf(device)) continue;
      const earlier = this.byDevice.get(device);
      const id = earlier && this.byId[earlier.id] === earlier ? earlier.id : this.seatFor(device);
      if (id !== undefined) this.seat(device, id);
    }
  }

  beat(): void {
    for (const seat of this.seats) seat.beat();
    if (this.started) this.placement.review(this.seats);
  }

  vacate(device: Device): void {
    this.byDevice.get(device)?.vacate();
    this.options.roster.setStraggling(device, { job: undefined });
    this.options.roster.setLie(device, { job: null });
  }

  disband(): void {
    for (const device of this.byDevice.keys()) this.vacate(device);
  }

  private seatFor(device: Device): SeatId | undefined {
    if (device.channel.silent) return undefined;
    const size = Math.max(this.code.design.seats, this.byId.length);
    const vacant = range(size)
      .map(seatId)
      .filter((id) => {
        const seat = this.byId[id] as Seat | undefined;
        return !seat || (!seat.occupied && seat.lost);
      });
    const mayGrow = this.code.adapts && this.started && size < MAX_SIZE;
    return this.placement.chooseSeat(device, vacant) ?? (mayGrow ? seatId(size) : undefined);
  }

  private seat(device: Device, id: SeatId): void {
    const { runId, roster, job, setup, done, onSeated } = this.options;
    const seat = new Seat(id, device);
    this.byId[id] = seat;
    this.byDevice.set(device, seat);
    seat.channel.send({ type: "seat", runId, seat: id, shards: this.placement.shares.length, done: done(), setup });
    roster.setStraggling(device, { job: jobStraggling(job, id) });
    const { kind = null, seats = 0 } = readLie(job.lie) ?? {};
    roster.setLie(device, { job: id < seats ? kind : null });
    onSeated(seat);
    this.placement.assign(seat);
  }
}
