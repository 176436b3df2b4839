import { lowerMedian, sum } from "../../coding/lists.ts";
import type { Slot } from "../../coding/rounds/policy.ts";
import { addScaled, norm } from "../../learning/blocks.ts";
import type { Scratch } from "../../learning/scratch.ts";
import type { Setup } from "../../wire/messages.ts";
import { addVector, vectorBytes } from "../../wire/vector.ts";
import type { Seat } from "./seat.ts";

/** The losses and vectors of one round. Each is checked as it comes, and one that fails is never kept. */
export class Replies {
  /** The seats that computed something that is not finite. */
  readonly overflowed = new Set<Seat>();
  /** The seats that sent a vector of the wrong length. */
  readonly malformed = new Set<Seat>();
  /** The size of each responder's largest vector, for coefficients of unit size. */
  readonly scales = new Map<Seat, number>();
  private readonly finishers = new Set<Seat>();
  private readonly losses = new Map<number, number[]>();
  private readonly payloads = new Map<number, Uint8Array>();
  /** Of a vector. */
  private readonly length: number;

  constructor(
    private readonly setup: Setup,
    private readonly m: number,
    private readonly scratch: Scratch,
  ) {
    this.length = Math.ceil(setup.parameters / m);
  }

  get anyFaulty(): boolean {
    return this.overflowed.size + this.malformed.size > 0;
  }

  isFaulty(seat: Seat): boolean {
    return this.overflowed.has(seat) || this.malformed.has(seat);
  }

  /** How many seats have finished a shard with nothing amiss. */
  get sound(): number {
    return [...this.finishers].filter((seat) => !this.isFaulty(seat)).length;
  }

  /** A loss that no minority of the shards can move. NaN if none was reported. */
  get typicalLoss(): number {
    return this.losses.size > 0 ? lowerMedian([...this.losses.values()].map(lowerMedian)) : NaN;
  }

  /** The training loss over the shards that someone finished, by their shares. */
  meanLoss(shares: readonly number[]): number {
    const reports = [...this.losses].sort(([a], [b]) => a - b);
    const total = sum(reports.map(([shard, all]) => shares[shard] * lowerMedian(all)));
    return total / sum(reports.map(([shard]) => shares[shard]));
  }

  /** Returns whether it was accepted. */
  addLoss(seat: Seat, shard: number, loss: number | null): boolean {
    if (loss === null) this.overflowed.add(seat);
    else this.losses.set(shard, [...(this.losses.get(shard) ?? []), loss]);
    this.finishers.add(seat);
    return loss !== null;
  }

  /** Returns whether it was accepted. */
  addVector(seat: Seat, { id, terms }: Slot, payload: Uint8Array): boolean {
    if (payload.length !== vectorBytes(this.length, this.setup.precision)) this.malformed.add(seat);
    if (this.isFaulty(seat)) return false;
    const size = norm(this.read(payload));
    if (!Number.isFinite(size)) {
      this.overflowed.add(seat);
      return false;
    }
    const scale = size / Math.hypot(...terms.flatMap((term) => term.coefficients));
    this.scales.set(seat, Math.max(scale || 0, this.scales.get(seat) ?? 0));
    this.payloads.set(id, payload);
    return true;
  }

  /** Block u of the result is Σ weights[slot][u] × vector[slot]. It lives in the scratch. */
  combine(weights: ReadonlyMap<number, readonly number[]>): Float32Array {
    const { scratch, length, setup } = this;
    const total = scratch.zeros("sum", length * this.m);
    for (const [slot, factors] of weights) {
      const payload = this.payloads.get(slot);
      if (!payload) continue;
      const vector = this.read(payload);
      factors.forEach((factor, block) => addScaled(total.subarray(block * length), vector, factor));
    }
    const gradient = scratch.floats("gradient", setup.parameters);
    gradient.set(total.subarray(0, setup.parameters));
    return gradient;
  }

  /** Valid until the next call. */
  private read(payload: Uint8Array): Float32Array {
    return addVector(this.scratch.floats("reply", this.length).fill(0), payload, this.setup.precision);
  }
}
