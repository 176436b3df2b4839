import type { Rows } from "../../../data/dataset.ts";
import { partition } from "../../../data/partition.ts";
import { type Job, parseJob, readPartition } from "../../../job.ts";
import { range } from "../../../lists.ts";
import { classroom } from "../classroom.ts";
import { toyDataset, toyRows } from "../toy.ts";
import { type Attempt, Wiretap } from "./wiretap.ts";

/** Few rows keep a schedule cheap, and a prime number of them makes the shards unequal. */
export const DATASET = { ...toyDataset, train: toyRows(53, "schedules") };

/** What devices bring, by their order of arrival. One brings nothing. */
const BROUGHT = [5, 17, 9, 0, 3, 11, 6].map((count, owner) => ({
  rows: toyRows(count, `owner ${owner}`, (row) => (owner + (row % 3)) % 7),
  copies: owner % 3,
}));
/** A protected run names rows by a secret digest, but no two devices bring as many. */
const BY_SIZE = new Map(BROUGHT.map(({ rows }) => [rows.labels.length, rows]));

/** One coordinator's life: a tapped classroom, and what its people can do in it. */
export class Stage {
  readonly job: Job;
  readonly room: ReturnType<typeof classroom>;
  readonly clock;
  readonly wiretap: Wiretap;
  /** The devices that are there from the start. */
  readonly devices;
  /** When the owner of some rows was removed. */
  readonly withdrawnAt = new Map<Rows, number>();
  private readonly dealt?: Rows[];
  private arrivals = 0;

  constructor(settings) {
    const job = (this.job = parseJob(settings));
    const { code, cluster } = (this.room = classroom(settings, []));
    this.clock = cluster.clock;
    this.wiretap = new Wiretap(cluster.clock, code);
    const accept = cluster.coordinator.accept.bind(cluster.coordinator);
    cluster.coordinator.accept = (link) => accept(this.wiretap.tap(link));
    if (job.shards === "dealt") {
      this.dealt = partition(DATASET.train, code.design.shards, readPartition(job.partition)!, job.seed);
    }
    this.devices = range(code.design.seats).map(() => this.join());
  }

  join() {
    return this.equip(this.room.join(), BROUGHT[this.arrivals++]);
  }

  reload(device) {
    return this.equip(this.room.reload(device), device.brings);
  }

  remove(device): void {
    const id = this.wiretap.deviceIdOf(device.identity.token);
    if (id === undefined) return;
    this.room.cluster.coordinator.remove(id);
    if (!this.dealt && !this.withdrawnAt.has(device.brings.rows))
      this.withdrawnAt.set(device.brings.rows, this.clock.now());
  }

  /** Any word about its straggling makes a worker begin its round again. */
  restartRound(device): void {
    const id = this.wiretap.deviceIdOf(device.identity.token);
    if (id !== undefined) this.room.cluster.coordinator.setStraggling(id, null);
  }

  /** The rows that an attempt was about, by shard. */
  shardsOf({ listed }: Attempt): Map<number, Rows> {
    return new Map(this.dealt?.entries() ?? listed.map(({ id, rows }) => [id, BY_SIZE.get(rows)!]));
  }

  private equip(device, brings) {
    if (!this.dealt) {
      device.worker.bring(() => Promise.resolve(brings.rows));
      device.worker.allowCopies(brings.copies);
    }
    return { ...device, brings };
  }
}
