import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import { sleep, systemClock } from "../../shared/link/clock.ts";

/** IndexedDB may never answer: in Safari, or behind a frozen tab that is in mid-transaction. */
const TIMEOUT_MS = 3000;

/** Resolves to undefined, within seconds, if storage is denied, full, stuck or of a later version. */
export type TryDatabase<Schema extends DBSchema> = <T>(
  action: (database: IDBPDatabase<Schema>) => Promise<T>,
) => Promise<T | undefined>;

/** A database that the page can do without. Whatever an earlier version stored is dropped. */
export function openDatabase<Schema extends DBSchema>(
  name: string,
  version: number,
  createStores: (database: IDBPDatabase<Schema>) => void,
): TryDatabase<Schema> {
  let opening: Promise<IDBPDatabase<Schema> | undefined> | undefined;
  const open = () =>
    openDB<Schema>(name, version, {
      upgrade(database) {
        for (const store of Array.from(database.objectStoreNames)) database.deleteObjectStore(store);
        createStores(database);
      },
      blocking: () => void opening?.then((database) => database?.close()),
      terminated: () => (opening = undefined),
    });
  return async (action) => {
    const database = await (opening ??= withTimeout(open));
    return database && withTimeout(() => action(database));
  };
}

async function withTimeout<T>(action: () => Promise<T>): Promise<T | undefined> {
  try {
    return await Promise.race([action(), sleep(systemClock, TIMEOUT_MS).then(() => undefined)]);
  } catch {
    return undefined;
  }
}
