import type { DBSchema } from "idb";
import type { ShardCache } from "../../shared/cluster/worker/shard-store.ts";
import type { Rows } from "../../shared/data/dataset.ts";
import { openDatabase } from "./database.ts";

const VERSION = 1;
/** MNIST, cut in five different ways. */
const MAX_BYTES = 256 * 2 ** 20;

interface Use {
  readonly digest: string;
  readonly bytes: number;
  readonly at: number;
}

/** Uses are kept apart, so that choosing what to forget reads no rows. */
interface Schema extends DBSchema {
  rows: { key: string; value: Rows };
  uses: { key: string; value: Use };
}

/** Shared by all the tabs of a browser. When it is full, it forgets the shards that were used longest ago. */
export function openShardCache(maxBytes = MAX_BYTES): ShardCache {
  const tryDatabase = openDatabase<Schema>("tabgrad-shards", VERSION, (database) => {
    database.createObjectStore("rows");
    database.createObjectStore("uses", { keyPath: "digest" });
  });

  async function digests(): Promise<string[]> {
    const uses = (await tryDatabase((database) => database.getAll("uses"))) ?? [];
    return latestFirst(uses).map(({ digest }) => digest);
  }

  async function get(digest: string): Promise<Rows | undefined> {
    const rows = await tryDatabase((database) => database.get("rows", digest));
    if (rows) void tryDatabase((database) => database.put("uses", noteUse(digest, rows)));
    return rows;
  }

  async function put(digest: string, rows: Rows): Promise<void> {
    const use = noteUse(digest, rows);
    if (use.bytes > maxBytes) return;
    await tryDatabase(async (database) => {
      const transaction = database.transaction(["rows", "uses"], "readwrite");
      const [shards, uses] = [transaction.objectStore("rows"), transaction.objectStore("uses")];
      async function write(): Promise<void> {
        let total = use.bytes;
        for (const other of latestFirst(await uses.getAll())) {
          if (other.digest !== digest) total += other.bytes;
          if (total > maxBytes) await Promise.all([shards.delete(other.digest), uses.delete(other.digest)]);
        }
        await Promise.all([shards.put(rows, digest), uses.put(use)]);
      }
      await Promise.all([write(), transaction.done]);
    });
  }

  return { digests, get, put };
}

function noteUse(digest: string, { features, labels }: Rows): Use {
  return { digest, bytes: features.byteLength + labels.byteLength, at: Date.now() };
}

function latestFirst(uses: Use[]): Use[] {
  return uses.sort((a, b) => b.at - a.at);
}
