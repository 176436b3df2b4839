import type { Rows, Task } from "../../data/dataset.ts";
import { rowWidth, widthOf } from "../../data/rows.ts";
import { allFinite } from "../../floats.ts";
import type { ShardId } from "../../ids.ts";
import { sum } from "../../lists.ts";
import { WireError } from "../../wire/envelope.ts";
import { unpackRows } from "../packed-rows.ts";
import { type CopyTerms, MAX_OWN_BYTES, type Message, type Setup } from "../protocol.ts";
import { PartialShard, type ShardPart } from "./partial-shard.ts";
import { type Authorise, withinTerms } from "./private-gradient.ts";
import type { HeldShard } from "./shard-gradient.ts";

type Entry = Message<"hold">["shards"][number];

export type OwnShard = Pick<HeldShard, "rows" | "authorise"> & { readonly digest: string };

/** Shards, or parts of them, kept across reloads. It is only an optimisation: it never rejects, and may forget anything. */
export interface ShardCache {
  digests(): Promise<string[]>;
  get(digest: string): Promise<ShardPart | undefined>;
  put(digest: string, part: ShardPart): Promise<void>;
}

/** The rows that a worker holds. They are kept by their shard's content, so a later run downloads none of them again. */
export class ShardStore {
  private entries: readonly Entry[] = [];
  private setup?: Setup;
  private listed = false;
  /** The rows that are being dealt before it counts as ready, once that is known. */
  private firstRows?: { expected: number; received: number };
  private readonly byDigest = new Map<string, PartialShard>();
  /** By digest, for the devices' shards in a private run. */
  private readonly authorisers = new Map<string, Authorise>();
  /** How many rows of each the cache has. */
  private readonly cachedRows = new WeakMap<PartialShard, number>();

  constructor(private readonly cache?: ShardCache) {}

  /** The shards of which it has some rows. */
  async known(): Promise<string[]> {
    return [...new Set([...this.byDigest.keys(), ...((await this.cache?.digests()) ?? [])])];
  }

  /** Called when the worker takes a seat. It is not usable until it has been told what to expect. */
  open(setup: Setup): void {
    this.setup = setup;
    this.authorisers.clear();
    this.listed = false;
    this.firstRows = undefined;
  }

  /** Called when it leaves the seat. Other people's rows are kept no longer than that. */
  close(): void {
    if (this.setup?.dealt) return this.byDigest.forEach((shard) => this.save(shard));
    this.entries = [];
    this.byDigest.clear();
  }

  /** Makes room for these shards and no others. Resolves to those that it lacks rows of, and which rows it has. */
  async expect(entries: readonly Entry[], own?: OwnShard): Promise<{ digests: string[]; payload: Uint8Array }> {
    const { byDigest } = this;
    const dealt = this.setup?.dealt;
    [this.entries, this.listed] = [entries, true];
    for (const digest of byDigest.keys())
      if (!entries.some((entry) => entry.digest === digest)) byDigest.delete(digest);
    if (own?.authorise) this.authorisers.set(own.digest, own.authorise);
    const shards = new Set<PartialShard>();
    for (const entry of entries) {
      const known = byDigest.get(entry.digest);
      const part =
        own?.digest === entry.digest ? own.rows : dealt && !known ? await this.cache?.get(entry.digest) : undefined;
      if ((part || !byDigest.has(entry.digest)) && !byDigest.get(entry.digest)?.rows && this.lists(entry.digest))
        byDigest.set(entry.digest, this.restore(entry, part));
      const shard = byDigest.get(entry.digest);
      if (shard && !shard.present.complete) shards.add(shard);
    }
    const bits = dealt ? [...shards].flatMap(({ present }) => [...present.bits]) : [];
    return { digests: [...shards].map(({ digest }) => digest), payload: Uint8Array.from(bits) };
  }

  /** A copy is taken only in a run that protects it as its owner's does. */
  onTerms({ digest, secure, permit }: CopyTerms): void {
    const { protection } = this.setup ?? {};
    if (!protection || !this.byDigest.has(digest)) return;
    if ((secure && !protection.secure) || (permit === null) !== (protection.privacy === null)) this.drop(digest);
    else if (permit && !this.authorisers.has(digest)) this.authorisers.set(digest, withinTerms(permit));
  }

  /** Forgets a device's shard. Returns whether it was here. */
  drop(digest: string): boolean {
    return !this.setup?.dealt && this.byDigest.delete(digest);
  }

  digestOf(id: ShardId): string | undefined {
    return this.entries.find((entry) => entry.id === id)?.digest;
  }

  onDealing({ rows }: Message<"dealing">): void {
    this.firstRows = { expected: rows, received: 0 };
  }

  /** @throws WireError if the rows are not what was announced, or could not be trained on. */
  add({ digest, rows: numbers, payload }: Message<"piece">): void {
    const { setup } = this;
    const shard = this.byDigest.get(digest);
    if (!setup || !shard) return;
    if (this.firstRows) this.firstRows.received += numbers.length;
    if (shard.present.complete) return;
    const piece = unpackRows(payload);
    if (!suits(piece, setup.task)) throw new WireError("a shard does not suit the task");
    const bytes = (shard.present.size * piece.features.byteLength) / piece.labels.length;
    if (!setup.dealt && bytes > MAX_OWN_BYTES) throw new WireError("the copy of a shard is over the limit");
    try {
      shard.add({ ...piece, numbers });
    } catch (error) {
      this.byDigest.set(digest, new PartialShard(digest, shard.present.size));
      throw error;
    }
    // Storing takes a copy, so it is done only each time that the rows have doubled.
    if (setup.dealt && (shard.present.complete || shard.present.count >= 2 * (this.cachedRows.get(shard) ?? 0)))
      this.save(shard);
  }

  /** A dealt shard can be computed once its first rows are here. A device's own is sent whole, and any will do. */
  get usable(): boolean {
    return this.listed && (!this.setup?.dealt || this.loaded === 1);
  }

  /** Of the expected shards that can be computed. */
  get digests(): string[] {
    return this.entries.filter(({ id }) => this.get(id) ?? this.setup?.dealt).map(({ digest }) => digest);
  }

  get shards(): ShardId[] {
    return this.entries.map((entry) => entry.id);
  }

  /** The fraction that is here of the rows that it is waiting for. */
  get loaded(): number {
    const { firstRows, entries } = this;
    if (this.setup?.dealt)
      return !firstRows ? 0 : firstRows.received >= firstRows.expected ? 1 : firstRows.received / firstRows.expected;
    const here = entries.map(({ digest }) => this.byDigest.get(digest)?.present.count ?? 0);
    return sum(here) / Math.max(1, sum(entries.map((entry) => entry.rows)));
  }

  /** The rows of each shard that are here, for showing. */
  get arrived(): Rows[] {
    return this.entries.flatMap(({ digest }) => this.byDigest.get(digest)?.arrived ?? []);
  }

  get(id: ShardId): HeldShard | undefined {
    const { digest = "", permit } = this.entries.find((entry) => entry.id === id) ?? {};
    const shard = this.byDigest.get(digest);
    if (!shard?.rows || !(shard.present.complete || this.setup?.dealt)) return undefined;
    // Only the owner of the rows can permit a step, and dealt rows are the coordinator's.
    const authorise = this.setup?.dealt ? () => Promise.resolve(permit) : this.authorisers.get(digest);
    return { id, rows: shard.rows, present: shard.present, authorise };
  }

  private lists(digest: string): boolean {
    return this.entries.some((entry) => entry.digest === digest);
  }

  /** What a cache gives may be damaged, and is then dealt again. */
  private restore({ digest, rows }: Entry, part: ShardPart | undefined): PartialShard {
    const shard = new PartialShard(digest, rows);
    try {
      if (part) shard.add(part);
    } catch {
      return new PartialShard(digest, rows);
    }
    this.cachedRows.set(shard, shard.present.count);
    return shard;
  }

  private save(shard: PartialShard): void {
    if (!this.cache || this.cachedRows.get(shard) === shard.present.count) return;
    this.cachedRows.set(shard, shard.present.count);
    const { part } = shard;
    if (part) void this.cache.put(shard.digest, part);
  }
}

function suits(rows: Rows, task: Task): boolean {
  const { features, labels } = rows;
  const finite = features instanceof Uint8Array || allFinite(features);
  const labelled =
    labels instanceof Float32Array
      ? task.target !== undefined && allFinite(labels)
      : labels.every((label) => label < task.classes.length);
  return finite && labelled && widthOf(rows) === rowWidth(task);
}
