import type { Rows, Task } from "../../data/dataset.ts";
import { concatRows, digestRows, featureCount, widthOf } from "../../data/rows.ts";
import { allFinite } from "../../floats.ts";
import type { ShardId } from "../../ids.ts";
import { sum } from "../../lists.ts";
import { WireError } from "../../wire/envelope.ts";
import { unpackRows } from "../packed-rows.ts";
import { MAX_OWN_BYTES, type Message, type Setup } from "../protocol.ts";
import type { HeldShard } from "./shard-gradient.ts";

type Entry = Message<"hold">["shards"][number];

/** Shards kept across reloads. It is only an optimisation: it never rejects, and may forget anything. */
export interface ShardCache {
  digests(): Promise<string[]>;
  get(digest: string): Promise<Rows | undefined>;
  put(digest: string, rows: Rows): Promise<void>;
}

/** The shards that a worker holds. They are kept by content, so a later run on the same shards downloads nothing. */
export class ShardStore {
  private entries: readonly Entry[] = [];
  private setup?: Setup;
  private listed = false;
  private readonly whole = new Map<string, Rows>();
  private readonly arriving = new Map<string, Rows[]>();

  constructor(private readonly cache?: ShardCache) {}

  /** The shards that it would not need to download. */
  async known(): Promise<string[]> {
    return [...new Set([...this.whole.keys(), ...((await this.cache?.digests()) ?? [])])];
  }

  /** Called when the worker takes a seat. It is not usable until it has been told what to expect. */
  open(setup: Setup): void {
    this.setup = setup;
    this.listed = false;
    this.arriving.clear();
  }

  /** Called when it leaves the seat. Other people's rows are kept no longer than that. */
  close(): void {
    if (this.setup?.dealt !== false) return;
    this.entries = [];
    this.whole.clear();
    this.arriving.clear();
  }

  /** Makes room for these shards and no others. Resolves to the digests of those that it lacks. */
  async expect(entries: readonly Entry[], own?: { digest: string; rows: Rows }): Promise<string[]> {
    this.entries = entries;
    this.listed = true;
    if (own) this.whole.set(own.digest, own.rows);
    const digests = new Set(entries.map((entry) => entry.digest));
    for (const kept of [this.whole, this.arriving]) {
      for (const digest of kept.keys()) if (!digests.has(digest)) kept.delete(digest);
    }
    const lacking = () => [...digests].filter((digest) => !this.whole.has(digest));
    for (const digest of this.setup?.dealt ? lacking() : []) {
      const rows = await this.cache?.get(digest);
      const expected = this.entries.some((entry) => entry.digest === digest);
      if (rows && expected && digestRows(rows) === digest) this.whole.set(digest, rows);
    }
    return lacking();
  }

  /** @throws WireError if the rows are not what was announced, or could not be trained on. */
  add({ digest, firstRow, payload }: Message<"piece">): void {
    const { setup } = this;
    const entry = this.entries.find((expected) => expected.digest === digest);
    const earlier = firstRow === 0 ? [] : (this.arriving.get(digest) ?? []);
    if (!setup || !entry || this.whole.has(digest) || firstRow !== countRows(earlier)) return;
    const piece = unpackRows(payload);
    if (!suits(piece, setup.task)) throw new WireError(`shard ${entry.id} does not suit the task`);
    const bytes = (entry.rows * piece.features.byteLength) / piece.labels.length;
    if (!setup.dealt && bytes > MAX_OWN_BYTES) throw new WireError(`the copy of shard ${entry.id} is over the limit`);
    const pieces = [...earlier, piece];
    this.arriving.set(digest, pieces);
    if (countRows(pieces) < entry.rows) return;
    this.arriving.delete(digest);
    const rows = concatRows(pieces);
    if (digestRows(rows) !== digest) throw new WireError(`shard ${entry.id} arrived damaged`);
    this.whole.set(digest, rows);
    if (setup.dealt) void this.cache?.put(digest, rows);
  }

  /** A design needs all of a seat's shards. Of devices' own, any that are here will do. */
  get usable(): boolean {
    return this.listed && (!this.setup?.dealt || this.entries.every((entry) => this.whole.has(entry.digest)));
  }

  /** Of the expected shards that are here. */
  get digests(): string[] {
    return this.entries.map((entry) => entry.digest).filter((digest) => this.whole.has(digest));
  }

  get shards(): ShardId[] {
    return this.entries.map((entry) => entry.id);
  }

  /** The fraction of the expected rows that is here. */
  get loaded(): number {
    const here = this.entries.map(({ digest, rows }) =>
      this.whole.has(digest) ? rows : countRows(this.arriving.get(digest) ?? []),
    );
    return sum(here) / Math.max(1, sum(this.entries.map((entry) => entry.rows)));
  }

  get(id: ShardId): HeldShard | undefined {
    const rows = this.whole.get(this.entries.find((entry) => entry.id === id)?.digest ?? "");
    return rows && { id, rows };
  }
}

function countRows(pieces: readonly Rows[]): number {
  return sum(pieces.map((piece) => piece.labels.length));
}

function suits(rows: Rows, task: Task): boolean {
  const { features, labels } = rows;
  const finite = features instanceof Uint8Array || allFinite(features);
  return finite && widthOf(rows) === featureCount(task) && labels.every((label) => label < task.classes.length);
}
