import type { DBSchema } from "idb";
import type { DataFile } from "../../../shared/data/dataset.ts";
import { openDatabase } from "../database.ts";

const VERSION = 1;
/** A closed tab cannot delete what it stored, so any later tab deletes what is older than this. */
const KEEP_MS = 7 * 24 * 3600_000;

export interface Drawing {
  readonly kind: "drawing";
  readonly pixels: Uint8Array;
  /** The name of its class. */
  readonly label: string;
}

export interface Upload {
  readonly kind: "upload";
  readonly name: string;
  readonly files: DataFile[];
}

/** What an owner added in one go. It is kept as files, so that it can be read again for another task. */
export type Addition = (Drawing | Upload) & {
  /** Milliseconds since 1970. No two of one device have the same. */
  readonly at: number;
};

interface Schema extends DBSchema {
  additions: { key: [token: string, at: number]; value: Addition; indexes: { at: number } };
}

const tryDatabase = openDatabase<Schema>("tabgrad-own-rows", VERSION, (database) => {
  database.createObjectStore("additions").createIndex("at", "at");
});

/** Those of the device with this token, oldest first. */
export async function loadAdditions(token: string): Promise<Addition[]> {
  const found = await tryDatabase(async (database) => {
    const expired = await database.getAllKeysFromIndex("additions", "at", IDBKeyRange.upperBound(Date.now() - KEEP_MS));
    await Promise.all(expired.map((key) => database.delete("additions", key)));
    return database.getAll("additions", IDBKeyRange.bound([token, 0], [token, Infinity]));
  });
  return found ?? [];
}

/** Says whether the browser stored it. */
export async function storeAddition(token: string, addition: Addition): Promise<boolean> {
  return (await tryDatabase((database) => database.put("additions", addition, [token, addition.at]))) !== undefined;
}

export async function eraseAddition(token: string, { at }: Addition): Promise<void> {
  await tryDatabase((database) => database.delete("additions", [token, at]));
}
