import { range, sum } from "../../coding/lists.ts";
import type { Rows } from "../../data/dataset.ts";
import { partition } from "../../data/partition.ts";
import { type Job, readPartition } from "../../job.ts";
import type { Setup } from "../../wire/messages.ts";
import { inducedHandicap, type PlannedCode } from "../plan.ts";
import type { Device } from "./roster.ts";
import { Seat } from "./seat.ts";
import { Shard } from "./shard.ts";

/** Starting WebGL can block a worker's thread, and so its heartbeat, for many seconds. */
const LOADING_SILENCE_MS = 30_000;

interface CrewOptions {
  readonly id: number;
  readonly job: Job;
  readonly code: PlannedCode;
  readonly train: Rows;
  readonly setup: Setup;
  /** Some of a shard has been sent. */
  readonly onProgress: () => void;
}

/** A code, its shards, and who sits in its seats. */
export class Crew {
  readonly id: number;
  readonly code: PlannedCode;
  readonly shards: Shard[];
  /** Each shard's fraction of the rows. */
  readonly shares: number[];
  /** Each seat's latest stay, which may have ended. */
  private readonly stays = new Map<number, Seat>();
  private readonly unfit = new Set<Device>();

  constructor(private readonly options: CrewOptions) {
    const { id, job, code, train } = options;
    const parts = partition(train, code.design.shards, readPartition(job.partition) ?? { kind: "iid" }, job.seed);
    this.id = id;
    this.code = code;
    this.shards = parts.map((rows, shard) => new Shard(shard, rows));
    const total = sum(this.shards.map((shard) => shard.size));
    this.shares = this.shards.map((shard) => shard.size / total);
  }

  /** The latest stay in each seat that has had one. */
  get seats(): Seat[] {
    return [...this.stays.values()].sort((a, b) => a.index - b.index);
  }

  get live(): Seat[] {
    return this.seats.filter((seat) => seat.live);
  }

  /** The seats that cannot answer now. */
  get absent(): number[] {
    return range(this.code.design.seats).filter((index) => !this.stays.get(index)?.live);
  }

  /** Whether every seat has had a worker. */
  get gathered(): boolean {
    return this.stays.size === this.code.design.seats;
  }

  /** The seats that are not ready yet, and worth waiting for. */
  get loading(): Seat[] {
    return this.seats.filter((seat) => seat.occupied && !seat.holding && seat.channel.silentMs < LOADING_SILENCE_MS);
  }

  seatOf(device: Device): Seat | undefined {
    for (const seat of this.stays.values()) if (seat.device === device && seat.occupied) return seat;
    return undefined;
  }

  /** Gives empty seats to devices that have none, each its own earlier seat if that is still free. */
  fill(devices: readonly Device[]): void {
    const standing = () => devices.filter((one) => one.channel.open && !this.unfit.has(one) && !this.seatOf(one));
    for (const device of standing()) {
      const earlier = this.seats.find((seat) => seat.device === device);
      if (earlier) this.seat(device, earlier.index);
    }
    const empty = range(this.code.design.seats).filter((index) => !this.stays.get(index)?.occupied);
    standing()
      .filter((device) => !device.channel.silent)
      .slice(0, empty.length)
      .forEach((device, at) => this.seat(device, empty[at]));
  }

  /** Takes a device's seat away, and gives it no other. */
  dismiss(device: Device): void {
    this.unfit.add(device);
    this.seatOf(device)?.vacate();
  }

  disband(): void {
    for (const seat of this.stays.values()) seat.vacate();
  }

  private seat(device: Device, index: number): void {
    const { job, setup, onProgress } = this.options;
    const seat = new Seat(index, device, onProgress);
    this.stays.set(index, seat);
    seat.channel.post({ type: "seat", crew: this.id, seat: index, shards: this.shards.length, setup });
    seat.induce(device.handicap ?? inducedHandicap(job, index));
    seat.hold(this.code.design.shardsOf[index].map((shard) => this.shards[shard]));
  }
}
