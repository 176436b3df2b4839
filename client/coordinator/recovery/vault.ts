import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import type { Access } from "../../../shared/cluster/coordinator/access-list.ts";
import type { Job } from "../../../shared/job.ts";
import type { OwnData } from "../data/panel.tsx";
import type { Trained } from "../engine.ts";
import { isInUse } from "./claim.ts";

const DATABASE = "tabgrad-coordinator";
const VERSION = 1;
const STORES = ["rooms", "runs", "data"] as const;
/** Of the rooms that no tab has open, the latest this many keep their run. */
const RUNS_KEPT = 3;

/** A room's latest run. */
export interface KeptRun {
  readonly job: Job;
  readonly checkpoint: Uint8Array;
  /** Whether it should go on after a reload. */
  readonly running: boolean;
  /** Absent for MNIST. */
  readonly data?: OwnData;
  readonly trained?: Trained;
}

interface RoomRecord {
  readonly secret: string;
  /** Stored under this name since version 1. */
  readonly door?: Access;
  readonly run?: { savedAt: number; dataName: string; running: boolean };
}

export type AbandonedRoom = RoomRecord & Required<Pick<RoomRecord, "run">>;

/** Each is keyed by a room's secret. What is large lies apart, so that it is not read or written without need. */
interface Schema extends DBSchema {
  rooms: { key: string; value: RoomRecord };
  runs: { key: string; value: Omit<KeptRun, "data"> };
  data: { key: string; value: OwnData };
}

/** What the browser keeps of one room. Every method rejects if the store is full or unavailable. */
export class Vault {
  private opening?: Promise<IDBPDatabase<Schema>>;
  private storedData?: OwnData;

  constructor(private readonly secret: string) {}

  async loadAccess(): Promise<Access | undefined> {
    return (await (await this.open()).get("rooms", this.secret))?.door;
  }

  async load(): Promise<{ run?: KeptRun }> {
    const database = await this.open();
    const run = await database.get("runs", this.secret);
    this.storedData = await database.get("data", this.secret);
    return { run: run && { ...run, data: this.storedData } };
  }

  /** In one transaction, so that a checkpoint never lies beside another run's data. */
  async keepRun({ data, ...run }: KeptRun): Promise<void> {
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

  async keepAccess(door: Access): Promise<void> {
    const { secret } = this;
    const { store, done } = (await this.open()).transaction("rooms", "readwrite");
    await Promise.all([done, store.get(secret).then((room) => store.put({ ...room, secret, door }, secret))]);
  }

  /** Deletes what old rooms left behind, and resolves to the latest that has a run and no tab. */
  async prune(): Promise<AbandonedRoom | undefined> {
    const others = (await (await this.open()).getAll("rooms")).filter(({ secret }) => secret !== this.secret);
    const inUse = await Promise.all(others.map(({ secret }) => isInUse(secret)));
    const closed = others.filter((_, at) => !inUse[at]);
    const kept = closed
      .filter((room): room is AbandonedRoom => room.run !== undefined)
      .sort((a, b) => b.run.savedAt - a.run.savedAt)
      .slice(0, RUNS_KEPT);
    for (const room of closed) if (!kept.some((one) => one === room)) await this.forget(room.secret);
    return kept.at(0);
  }

  async forget(secret: string): Promise<void> {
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
