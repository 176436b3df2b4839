import { MAX_SIZE } from "../../coding/designs/design.ts";
import { range } from "../../coding/lists.ts";
import type { Job } from "../../job.ts";
import type { Setup } from "../../wire/messages.ts";
import { inducedHandicap, type PlannedCode } from "../plan.ts";
import type { BroughtRecord } from "../report.ts";
import type { Placement } from "./placement.ts";
import type { Device } from "./roster.ts";
import { Seat } from "./seat.ts";

interface CrewOptions {
  readonly id: number;
  readonly job: Job;
  readonly code: PlannedCode;
  readonly setup: Setup;
  readonly placement: Placement;
  /** Called for each new stay, before it is told what to hold. */
  readonly onSeated: (seat: Seat) => void;
}

/** Who sits in a run's seats. */
export class Crew {
  readonly id: number;
  readonly code: PlannedCode;
  readonly placement: Placement;
  /** Each seat's latest stay, which may have ended. A seat that has had none is a hole. */
  private readonly stays: Seat[] = [];
  private readonly latestOf = new Map<Device, Seat>();
  private started = false;

  constructor(private readonly options: CrewOptions) {
    ({ id: this.id, code: this.code, placement: this.placement } = options);
  }

  get seats(): Seat[] {
    return this.stays.filter(Boolean);
  }

  get live(): Seat[] {
    return this.stays.filter((seat) => seat.live);
  }

  /** The design's seats that cannot answer now. */
  get absent(): number[] {
    return range(this.code.design.seats).filter((index) => !this.stays[index]?.live);
  }

  /** Whether every seat of the design has had a worker, or the run has begun without. */
  get gathered(): boolean {
    return this.started || this.seats.length >= this.code.design.seats;
  }

  get loading(): Seat[] {
    return this.stays.filter((seat) => seat.loading);
  }

  /** Whether a round could get an answer. */
  get canPlay(): boolean {
    return this.stays.some((seat) => seat.live && seat.holding?.length);
  }

  /** The shards that devices brought, and who still holds them. */
  get brought(): BroughtRecord[] {
    const names = this.options.setup.task.classes;
    return this.placement.views.flatMap(({ owner, classes, seats }) => {
      const counts = classes.flatMap((rows, label) => (rows > 0 ? [[names[label], rows] as const] : []));
      const holders = seats.filter((index) => this.stays[index].live);
      return owner === undefined ? [] : [{ owner, classes: Object.fromEntries(counts), holders }];
    });
  }

  seatOf(device: Device): Seat | undefined {
    const seat = this.latestOf.get(device);
    return seat?.occupied ? seat : undefined;
  }

  /** Goes ahead with those who are here. From now on a code that adapts makes room for every latecomer. */
  start(): void {
    this.started = true;
    this.placement.review(this.seats);
  }

  /** Seats the devices that have no seat, each in its own earlier one if that is still free. */
  fill(devices: readonly Device[]): void {
    for (const device of devices) {
      if (!device.channel.open || device.fault || this.seatOf(device)) continue;
      const earlier = this.latestOf.get(device);
      const index = earlier && this.stays[earlier.index] === earlier ? earlier.index : this.placeFor(device);
      if (index !== undefined) this.seat(device, index);
    }
  }

  beat(): void {
    for (const seat of this.seats) seat.beat();
    if (this.started) this.placement.review(this.seats);
  }

  disband(): void {
    for (const seat of this.seats) seat.vacate();
  }

  private placeFor(device: Device): number | undefined {
    if (device.channel.silent) return undefined;
    const size = Math.max(this.code.design.seats, this.stays.length);
    const vacant = range(size).filter((index) => {
      const stay = this.stays[index] as Seat | undefined;
      return !stay || (!stay.occupied && stay.lost);
    });
    const mayGrow = this.code.adapts && this.started && size < MAX_SIZE;
    return this.placement.choose(device, vacant) ?? (mayGrow ? size : undefined);
  }

  private seat(device: Device, index: number): void {
    const { job, setup, onSeated } = this.options;
    const seat = new Seat(index, device);
    this.stays[index] = seat;
    this.latestOf.set(device, seat);
    seat.channel.post({ type: "seat", crew: this.id, seat: index, shards: this.placement.shares.length, setup });
    seat.induce(device.handicap ?? inducedHandicap(job, index));
    onSeated(seat);
    this.placement.furnish(seat);
  }
}
