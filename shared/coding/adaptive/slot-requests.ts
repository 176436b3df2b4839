import { Matrix } from "ml-matrix";
import type { SeatId, ShardId } from "../../ids.ts";
import { sum } from "../../lists.ts";
import type { Code } from "../code.ts";
import { decode } from "../decode.ts";
import { coverage, type RoundDecoding, type RoundProgress, type Slot } from "../rounds/policy.ts";
import type { ColouredSlot } from "./colouring.ts";

type Answered = RoundProgress["answered"];

export interface SlotRequest extends ColouredSlot<ShardId> {
  readonly id: number;
  readonly seat: SeatId;
  /** When its vector counts as overdue. */
  readonly dueAt: number;
  /** The seats that were asked for these terms before, and this one. */
  readonly tried: readonly SeatId[];
  /** Once it is overdue: requests to other seats with the same row, which between them repeat its terms. */
  substitutes?: SlotRequest[];
}

/** What an adaptive round has asked for, and what the answers so far add up to. */
export class SlotRequests {
  private readonly entries: SlotRequest[] = [];
  /** Those that stand in for no other. */
  readonly originals: SlotRequest[] = [];
  private sent = 0;

  constructor(
    private readonly m: number,
    private readonly shares: readonly number[],
  ) {}

  add(request: ColouredSlot<ShardId> & { seat: SeatId; dueAt: number }, replaced?: SlotRequest): void {
    const entry = { ...request, id: this.entries.length, tried: [...(replaced?.tried ?? []), request.seat] };
    this.entries.push(entry);
    (replaced?.substitutes ?? this.originals).push(entry);
  }

  /** The requests added since the last call, with each shard weighted by its share of the rows. */
  takeRequests(): Slot[] {
    const fresh = this.entries.slice(this.sent);
    this.sent = this.entries.length;
    return fresh.map(({ id, seat, row, terms }) => ({
      id,
      seat,
      row,
      terms: terms.map(({ shard, coefficients }) => ({
        shard,
        coefficients: coefficients.map((c) => c * this.shares[shard]),
      })),
    }));
  }

  /** The unanswered requests that still matter, overdue ones included. */
  missing(answered: Answered, among = this.originals): SlotRequest[] {
    return among.flatMap((entry) =>
      settle(entry, answered) ? [] : [entry, ...this.missing(answered, entry.substitutes ?? [])],
    );
  }

  /** The seats whose vectors were overdue and never came. */
  defaulters(answered: Answered): SeatId[] {
    return this.entries.filter(({ id, substitutes }) => substitutes && !answered.has(id)).map(({ seat }) => seat);
  }

  /** When each vector that was first asked for arrived, if it did. */
  arrivals(answered: Answered): number[] {
    return this.originals.flatMap(({ id }) => answered.get(id) ?? []);
  }

  /** How the answers combine into the gradient. */
  conclude(
    answered: Answered,
    noise: number,
    rescaling: Code["rescaling"],
  ): Omit<RoundDecoding, "deadline" | "memory"> {
    const { rows, shardErrors } = this.decode(answered, noise);
    const shortfall = rescaling === "none" ? 1 : coverage(this.shares, shardErrors, this.m);
    const factors = new Map([...rows].map(([slot, row]) => [slot, row.map((entry) => entry / shortfall)]));
    return { factors, error: sum(shardErrors), shardErrors };
  }

  /** Each answered vector's row of R, and each shard's part of Err. */
  private decode(answered: Answered, noise: number): { rows: Map<number, number[]>; shardErrors: number[] } {
    const { m, shares } = this;
    const settled = this.originals.map((entry) => settle(entry, answered));
    if (settled.every((entries) => entries !== undefined)) {
      const entries = settled.flat();
      const covered = new Set<number>(entries.flatMap(({ terms }) => terms.map(({ shard }) => shard)));
      return {
        rows: new Map(entries.map(({ id, row }) => [id, row])),
        shardErrors: shares.map((share, shard) => (covered.has(shard) || share === 0 ? 0 : m)),
      };
    }
    const ids = [...answered.keys()];
    const { matrix, shardErrors } = decode(encodingOf(this.entries, m, shares.length), m, ids, { noise });
    return {
      rows: new Map(ids.map((id) => [id, matrix.getRow(id)])),
      shardErrors: shardErrors.map((error, shard) => (shares[shard] === 0 ? 0 : error)),
    };
  }
}

/** B, with a column for each vector. */
export function encodingOf(slots: readonly Pick<ColouredSlot, "terms">[], m: number, shards: number): Matrix {
  const encoding = Matrix.zeros(m * shards, slots.length);
  slots.forEach(({ terms }, column) => {
    for (const { shard, coefficients } of terms) {
      coefficients.forEach((coefficient, block) => encoding.set(block * shards + shard, column, coefficient));
    }
  });
  return encoding;
}

/** Answered requests whose vectors add up to this one's, if there are such. */
function settle(entry: SlotRequest, answered: Answered): SlotRequest[] | undefined {
  if (answered.has(entry.id)) return [entry];
  const parts = (entry.substitutes ?? []).flatMap((substitute) => settle(substitute, answered) ?? []);
  return parts.flatMap((part) => part.terms).length === entry.terms.length ? parts : undefined;
}
