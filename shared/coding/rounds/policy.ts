import { sum } from "../lists.ts";
import type { Random } from "../random.ts";

// The rules of one live round, apart from any network. Times are milliseconds since the round began.

/** A request for one vector of length ⌈d/m⌉: Σ coefficient × block, over shards that the seat holds. */
export interface Slot {
  readonly id: number;
  readonly seat: number;
  readonly terms: { shard: number; coefficients: number[] }[];
}

/** What a policy carries from round to round. It is plain JSON, so a checkpoint can hold it. */
export interface Memory {
  /** When replies arrived in the last few rounds. */
  readonly arrivals: number[];
  /** The fraction of the gradient that decoding lost in the last few rounds. */
  readonly errors: number[];
  /** Milliseconds for each vector in the last few rounds' uploads. */
  readonly uploads: number[];
  /** Milliseconds that a shard takes, by seat. */
  readonly speeds: Readonly<Record<number, number>>;
  /** By seat, for how many more rounds it is doubted because a vector of its did not come. */
  readonly doubts: Readonly<Record<number, number>>;
  /** For each shard, how many rounds in a row have gone without it although it had a holder. */
  readonly misses: number[];
}

export const EMPTY_MEMORY: Memory = { arrivals: [], errors: [], uploads: [], speeds: {}, doubts: {}, misses: [] };

export interface RoundContext {
  readonly random: Random;
  /** Each shard's fraction of the training rows. One with none is no shard. */
  readonly shares: readonly number[];
  /** The shards of each seat that is in touch as the round begins. */
  readonly holdings: ReadonlyMap<number, readonly number[]>;
  /** Those of them that have yet to confirm earlier weights. */
  readonly lagging: ReadonlySet<number>;
  readonly deadline: number | "auto";
  /** The relative rounding error of a reply on the wire. */
  readonly noise: number;
  readonly memory: Memory;
}

export interface SeatProgress {
  /** When the seat confirmed that it has the weights. */
  readonly startedAt: number | null;
  /** When it reported each shard, and how long the shard took by its own clock. */
  readonly finished: readonly { shard: number; at: number; ms: number }[];
}

export interface Progress {
  readonly elapsed: number;
  /** The seats that were sent this round and are still in touch. */
  readonly working: ReadonlyMap<number, SeatProgress>;
  /** When each answered slot's vector arrived. */
  readonly answered: ReadonlyMap<number, number>;
  /** Whether part of some vector has arrived, and the rest is on its way. */
  readonly uploading?: boolean;
}

export interface Decision {
  /** New requests. A worker answers each as soon as it has finished the slot's shards. */
  readonly requests?: Slot[];
  readonly close?: boolean;
  /** When to review again if nothing happens before then. */
  readonly reviewAt?: number;
}

export interface Verdict {
  /** Block u of the mean gradient is Σ weights[slot][u] × vector[slot]. */
  readonly weights: ReadonlyMap<number, readonly number[]>;
  /** Err = ‖BR − F‖², and each shard's part of it. */
  readonly error: number;
  readonly shardErrors: number[];
  /** The deadline that applied, if any. */
  readonly deadline: number | null;
  readonly memory: Memory;
}

export interface RoundPolicy {
  /** The shards that a seat computes, in order; nothing for a seat that has no part in this round. */
  queueOf(seat: number): readonly number[] | undefined;
  /** Called when the round begins, and after everything that happens in it. */
  review(progress: Progress): Decision;
  /** Called once, after the round has closed with at least one answer. */
  conclude(progress: Progress): Verdict;
}

/** The share of the rows that a decoding recovered. */
export function coverage(shares: readonly number[], shardErrors: readonly number[], m: number): number {
  return sum(shares.map((share, shard) => share * (1 - shardErrors[shard] / m)));
}
