import type { SeatId, ShardId } from "../../ids.ts";
import { sum } from "../../lists.ts";
import type { Random } from "../../random.ts";
import type { Term } from "../blocks.ts";

// The rules of one live round, apart from any network. Times are milliseconds since the round began.

/** A request for one vector of length ⌈d/m⌉: Σ coefficient × block, over shards that the seat holds. */
export interface Slot {
  readonly id: number;
  readonly seat: SeatId;
  readonly terms: readonly Term<ShardId>[];
  /** Its row of R, a unit vector, where that is chosen ahead. */
  readonly row?: readonly number[];
}

/** What a policy carries from round to round. It is plain JSON, so a checkpoint can hold it. */
export interface PolicyMemory {
  /** When replies arrived in the last few rounds. */
  readonly arrivals: number[];
  /** The fraction of the gradient that decoding lost in the last few rounds. */
  readonly errors: number[];
  /** Milliseconds for each vector in the last few rounds' uploads. */
  readonly uploads: number[];
  /** Milliseconds that a shard takes, by seat. */
  readonly speeds: Readonly<Record<number, number>>;
  /** By seat, for how many more rounds it is doubted because one of its vectors did not come. */
  readonly doubts: Readonly<Record<number, number>>;
  /** For each shard, how many rounds in a row have gone without it although it had a holder. */
  readonly misses: number[];
  readonly planning?: PlanningMemory;
  /** About the largest value that recent secure sums have had. */
  readonly peak?: number;
}

export interface PlanningMemory {
  /** In the last few planned rounds, the longest that an answer took beyond its computing. */
  readonly overheads: number[];
  /** Rises when a plan fails, and falls with time. */
  readonly setbacks: number;
  /** By seat, for how many rounds in a row no plan has needed it. */
  readonly idleRounds: Readonly<Record<number, number>>;
}

export const ROUNDS_REMEMBERED = 5;

export const EMPTY_MEMORY: PolicyMemory = { arrivals: [], errors: [], uploads: [], speeds: {}, doubts: {}, misses: [] };

export interface RoundContext {
  readonly random: Random;
  /** Each shard's fraction of the training rows. One with none is no shard. */
  readonly shares: readonly number[];
  /** The shards of each seat that is in touch as the round begins. */
  readonly holdings: ReadonlyMap<SeatId, readonly ShardId[]>;
  /** Those of them that have yet to confirm earlier weights. */
  readonly lagging: ReadonlySet<SeatId>;
  readonly deadline: number | "auto";
  /** The relative rounding error of a reply on the wire. */
  readonly noise: number;
  readonly memory: PolicyMemory;
  /** Whether replies are so short that it pays to ask for them with the weights. */
  readonly plansAhead?: boolean;
  /** For a secure sum: the fewest shards that it may have, and how many attempts at the round have failed. */
  readonly sum?: { readonly leastShards: number; readonly attempt: number };
}

export interface SeatProgress {
  /** When the seat confirmed that it has the weights. */
  readonly startedAt: number | null;
  /** When it reported each shard, and how long the shard took by its own clock. */
  readonly finished: readonly { shard: ShardId; at: number; ms: number }[];
}

export interface RoundProgress {
  readonly elapsed: number;
  /** The seats that were sent this round and are still in touch. */
  readonly working: ReadonlyMap<SeatId, SeatProgress>;
  /** When each answered slot's vector arrived. */
  readonly answered: ReadonlyMap<number, number>;
  /** Whether weights or vectors are crossing the network. */
  readonly transferring?: boolean;
}

export interface Decision {
  /** New requests. A worker answers each as soon as it has finished the slot's shards. */
  readonly requests?: Slot[];
  readonly close?: boolean;
  /** When to review again if nothing happens before then. */
  readonly reviewAt?: number;
}

export interface RoundDecoding {
  /** Block u of the mean gradient is Σ factors[slot][u] × vector[slot]. */
  readonly factors: ReadonlyMap<number, readonly number[]>;
  /** Err = ‖BR − F‖², and each shard's part of it. */
  readonly error: number;
  readonly shardErrors: number[];
  /** The deadline that applied, if any. */
  readonly deadline: number | null;
  readonly memory: PolicyMemory;
}

export interface RoundPolicy {
  /** The shards that a seat computes, in order; nothing for a seat that has no part in this round. */
  queueOf(seat: SeatId): readonly ShardId[] | undefined;
  /** How many of its queue a seat computes before any request needs them. By default, all. */
  unaskedOf?(seat: SeatId): number;
  /** Called when the round begins, and after everything that happens in it. */
  review(progress: RoundProgress): Decision;
  /** Called once, after the round has closed with at least one answer. */
  conclude(progress: RoundProgress): RoundDecoding;
}

/** The share of the rows that a decoding recovered. */
export function coverage(shares: readonly number[], shardErrors: readonly number[], m: number): number {
  return sum(shares.map((share, shard) => share * (1 - shardErrors[shard] / m)));
}
