import type { RoundDecoding, Slot } from "../../coding/rounds/policy.ts";
import type { RoundId, ShardId } from "../../ids.ts";
import { lowerMedian, sum } from "../../lists.ts";
import type { SeatTrace } from "../events.ts";
import type { Seat } from "./seat.ts";

/** What a seat said of a shard that it finished. A value that was not finite is NaN. */
export interface ShardReport {
  readonly seat: Seat;
  readonly shard: ShardId;
  /** Absent if it is secret. */
  readonly loss?: number;
  /** The length of the shard's gradient, or 0 if that is secret. */
  readonly norm: number;
}

export interface Reply {
  readonly seat: Seat;
  readonly slot: Slot;
  /** Decoded as it arrived, and finite. Its memory is used again by the next attempt. */
  readonly vector: Float32Array;
  /** As it came. In a secure sum this is all that there is, and the vector is empty. */
  readonly payload: Uint8Array;
  readonly norm: number;
  /** What a low-rank codec left for later, relative to all that there was to send. */
  readonly omitted?: number;
}

/** All that came of one attempt at a round. */
export interface RoundResult {
  readonly id: RoundId;
  /** From 1. */
  readonly round: number;
  /** Each shard's fraction of the rows, as it was then. */
  readonly shares: readonly number[];
  readonly reports: readonly ShardReport[];
  /** All that was asked for. */
  readonly slots: readonly Slot[];
  /** By slot. */
  readonly replies: ReadonlyMap<number, Reply>;
  /** The seats that sent a vector which could not be used, and why. */
  readonly rejected: ReadonlyMap<Seat, "malformed" | "not finite">;
  /** How the replies combine. An attempt that was given up has none. */
  readonly decoding?: RoundDecoding;
  readonly traces: readonly SeatTrace[];
  readonly bytesDown: number;
  readonly bytesUp: number;
}

export interface DecodedRound extends RoundResult {
  readonly decoding: RoundDecoding;
  /** What a secure sum came to. It is null if the sum was lost, and the round then takes no step. */
  readonly sum?: { readonly gradient: Float32Array; readonly loss: number } | null;
}

export function isFinite({ loss = 0, norm }: ShardReport): boolean {
  return Number.isFinite(loss + norm);
}

/** For each shard, the lower median of what its finishers measured, which no minority of them can move. */
export function medianByShard(reports: readonly ShardReport[], measure: "loss" | "norm"): Map<ShardId, number> {
  const values = new Map<ShardId, number[]>();
  for (const report of reports.filter(isFinite)) {
    const value = report[measure];
    if (value !== undefined) values.set(report.shard, [...(values.get(report.shard) ?? []), value]);
  }
  return new Map([...values].sort(([a], [b]) => a - b).map(([shard, all]) => [shard, lowerMedian(all)]));
}

/** The training loss over the shards that someone finished, by their shares. */
export function meanLoss({ reports, shares, sum: secure }: DecodedRound): number {
  if (secure) return secure.loss;
  const losses = [...medianByShard(reports, "loss")];
  return sum(losses.map(([shard, loss]) => shares[shard] * loss)) / sum(losses.map(([shard]) => shares[shard]));
}

/** The root mean square of what the replies' codec left for later rounds. Plain rounding leaves nothing. */
export function codecError({ replies }: RoundResult): number | undefined {
  const omitted = [...replies.values()].flatMap(({ omitted }) => omitted ?? []);
  return omitted.length > 0 ? Math.hypot(...omitted) / Math.sqrt(omitted.length) : undefined;
}
