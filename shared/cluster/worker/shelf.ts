import { sum } from "../../coding/lists.ts";
import type { Rows } from "../../data/dataset.ts";
import { unpackRows } from "../../data/pack.ts";
import { concatRows, digestRows } from "../../data/rows.ts";
import { WireError } from "../../wire/envelope.ts";
import type { Message } from "../../wire/messages.ts";

type Entry = Message<"hold">["shards"][number];

/** Shards kept across reloads. It is only an optimisation: it never rejects, and may forget anything. */
export interface ShardCache {
  digests(): Promise<string[]>;
  get(digest: string): Promise<Rows | undefined>;
  put(digest: string, rows: Rows): Promise<void>;
}

/** The shards that a worker holds. They are kept by content, so a later run on the same shards downloads nothing. */
export class Shelf {
  private entries: readonly Entry[] = [];
  private listed = false;
  private readonly whole = new Map<string, Rows>();
  private readonly arriving = new Map<string, Rows[]>();

  constructor(private readonly cache?: ShardCache) {}

  /** The shards that it would not need to download. */
  async known(): Promise<string[]> {
    return [...new Set([...this.whole.keys(), ...((await this.cache?.digests()) ?? [])])];
  }

  /** Counts as incomplete until it is next told what to expect. */
  suspend(): void {
    this.listed = false;
    this.arriving.clear();
  }

  /** Makes room for these shards and no others. Resolves to the digests of those that it lacks. */
  async expect(entries: readonly Entry[]): Promise<string[]> {
    this.entries = entries;
    this.listed = true;
    const digests = new Set(entries.map((entry) => entry.digest));
    for (const kept of [this.whole, this.arriving]) {
      for (const digest of kept.keys()) if (!digests.has(digest)) kept.delete(digest);
    }
    const lacking = () => [...digests].filter((digest) => !this.whole.has(digest) && !this.arriving.has(digest));
    for (const digest of lacking()) {
      const rows = await this.cache?.get(digest);
      if (rows && this.entries.some((entry) => entry.digest === digest) && digestRows(rows) === digest)
        this.whole.set(digest, rows);
    }
    return lacking();
  }

  add({ digest, firstRow, payload }: Message<"piece">): void {
    const entry = this.entries.find((expected) => expected.digest === digest);
    const earlier = firstRow === 0 ? [] : (this.arriving.get(digest) ?? []);
    if (!entry || this.whole.has(digest) || firstRow !== countRows(earlier)) return;
    const pieces = [...earlier, unpackRows(payload)];
    this.arriving.set(digest, pieces);
    if (countRows(pieces) < entry.rows) return;
    this.arriving.delete(digest);
    const rows = concatRows(pieces);
    if (digestRows(rows) !== digest) throw new WireError(`shard ${entry.id} arrived damaged`);
    this.whole.set(digest, rows);
    void this.cache?.put(digest, rows);
  }

  get complete(): boolean {
    return this.listed && this.entries.every((entry) => this.whole.has(entry.digest));
  }

  /** Of the expected shards that are here. */
  get digests(): string[] {
    return this.entries.map((entry) => entry.digest).filter((digest) => this.whole.has(digest));
  }

  get shards(): number[] {
    return this.entries.map((entry) => entry.id);
  }

  /** The fraction of the expected rows that is here. */
  get loaded(): number {
    const here = this.entries.map(({ digest, rows }) =>
      this.whole.has(digest) ? rows : countRows(this.arriving.get(digest) ?? []),
    );
    return sum(here) / Math.max(1, sum(this.entries.map((entry) => entry.rows)));
  }

  rowsOf(shard: number): Rows | undefined {
    const entry = this.entries.find(({ id }) => id === shard);
    return entry && this.whole.get(entry.digest);
  }
}

function countRows(pieces: readonly Rows[]): number {
  return sum(pieces.map((piece) => piece.labels.length));
}
