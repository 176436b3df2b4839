import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import type { Access } from "../../../shared/cluster/coordinator/access-list.ts";
import type { Job } from "../../../shared/job.ts";
import type { ChosenData } from "../data/chosen-data.ts";
import type { TrainedModel } from "../engine.ts";
import { isInUse } from "./claim.ts";

const DATABASE = "tabgrad-coordinator";
const VERSION = 1;
const STORES = ["rooms", "runs", "data"] as const;
/** Of the rooms that no tab has open, the latest this many keep their run. */
const MAX_SAVED_RUNS = 3;

/** A room's latest run. */
export interface SavedRun {
  readonly job: Job;
  readonly checkpoint: Uint8Array;
  /** Whether it should go on after a reload. */
  readonly running: boolean;
  /** Absent for MNIST. */
  readonly data?: ChosenData;
  readonly trained?: TrainedModel;
}

interface RoomRecord {
  readonly secret: string;
  /** The access list. Version 1 of the stored format gives it this name. */
  readonly door?: Access;
  readonly run?: { savedAt: number; dataName: string; running: boolean };
}

export type AbandonedRoom = RoomRecord & Required<Pick<RoomRecord, "run">>;

/** Each is keyed by a room's secret. Large values have their own stores, so that they are read and written only when needed. */
interface Schema extends DBSchema {
  rooms: { key: string; value: RoomRecord };
  runs: { key: string; value: Omit<SavedRun, "data"> };
  data: { key: string; value: ChosenData };
}

/** One room's access list and latest run, in IndexedDB. Every method rejects if the store is full or unavailable. */
export class RoomStorage {
  private opening?: Promise<IDBPDatabase<Schema>>;
  private storedData?: ChosenData;

  constructor(private readonly secret: string) {}

  async loadAccess(): Promise<Access | undefined> {
    return (await (await this.open()).get("rooms", this.secret))?.door;
  }

  async load(): Promise<{ run?: SavedRun }> {
    const database = await this.open();
    const run = await database.get("runs", this.secret);
    this.storedData = await database.get("data", this.secret);
    return { run: run && { ...run, data: this.storedData } };
  }

  /** In one transaction, so that a checkpoint is never stored with another run's data. */
  async saveRun({ data, ...run }: SavedRun): Promise<void> {
    const { secret } = this;
    const transaction = (await this.open()).transaction(STORES, "readwrite");
    const [rooms, datasets] = [transaction.objectStore("rooms"), transaction.objectStore("data")];
    const summary = { savedAt: Date.now(), dataName: run.job.data, running: run.running };
    await Promise.all([
      transaction.done,
      transaction.objectStore("runs").put(run, secret),
      data ? data !== this.storedData && datasets.put(data, secret) : datasets.delete(secret),
      rooms.get(secret).then((room) => rooms.put({ ...room, secret, run: summary }, secret)),
    ]);
    this.storedData = data;
  }

  async saveAccess(access: Access): Promise<void> {
    const { secret } = this;
    const { store, done } = (await this.open()).transaction("rooms", "readwrite");
    await Promise.all([done, store.get(secret).then((room) => store.put({ ...room, secret, door: access }, secret))]);
  }

  /** Deletes what old rooms left behind, and resolves to the latest that has a run and no tab. */
  async prune(): Promise<AbandonedRoom | undefined> {
    const others = (await (await this.open()).getAll("rooms")).filter(({ secret }) => secret !== this.secret);
    const inUse = await Promise.all(others.map(({ secret }) => isInUse(secret)));
    const closed = others.filter((_, at) => !inUse[at]);
    const recent = closed
      .filter((room): room is AbandonedRoom => room.run !== undefined)
      .sort((a, b) => b.run.savedAt - a.run.savedAt)
      .slice(0, MAX_SAVED_RUNS);
    for (const room of closed) if (!recent.some((one) => one === room)) await this.deleteRoom(room.secret);
    return recent.at(0);
  }

  async deleteRoom(secret: string): Promise<void> {
    const transaction = (await this.open()).transaction(STORES, "readwrite");
    await Promise.all([transaction.done, ...STORES.map((name) => transaction.objectStore(name).delete(secret))]);
  }

  private async open(): Promise<IDBPDatabase<Schema>> {
    return (this.opening ??= openDB<Schema>(DATABASE, VERSION, {
      upgrade: (database) => STORES.forEach((name) => database.createObjectStore(name)),
      // A later release, in another tab, needs to change the stores.
      blocking: () => void this.opening?.then((database) => database.close()),
    }));
  }
}
