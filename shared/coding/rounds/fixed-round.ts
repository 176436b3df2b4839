import type { Matrix } from "ml-matrix";
import { type SeatId, seatId, type ShardId, shardId } from "../../ids.ts";
import { mean, range } from "../../lists.ts";
import type { Code } from "../code.ts";
import { decode, type Decoding, isExact, targetMatrix } from "../decode.ts";
import { decodingGain } from "../schemes/rounding-gain.ts";
import { learnedDeadline } from "./deadline.ts";
import {
  coverage,
  type Decision,
  type RoundContext,
  type RoundDecoding,
  type RoundPolicy,
  type RoundProgress,
  type Slot,
} from "./policy.ts";

const ROUNDS_OF_ARRIVALS = 5;
const ROUNDS_OF_ERRORS = 50;
/** Bounds 1/ζ, so that a good round after a spell of nearly empty ones does not take a wild step. */
const LEAST_ZETA = 0.2;
/** The most rounding noise, relative to the gradient, that is let through for the sake of an unbiased decoding. */
const BEARABLE_NOISE = 0.5;

/** A round of a code whose coefficients are fixed before it starts. Each seat has one slot, numbered like the seat. */
export class FixedRound implements RoundPolicy {
  private readonly encoding: Matrix;
  private requested = false;
  /** Exactness is tested again only once this many have answered, which keeps a round to O(log n) solves. */
  private nextTest = 0;

  constructor(
    private readonly code: Code,
    private readonly context: RoundContext,
  ) {
    this.encoding = code.encoding(context.random);
  }

  queueOf(seat: SeatId): readonly ShardId[] {
    return this.code.design.shardsOf[seat].map(shardId);
  }

  review(progress: RoundProgress): Decision {
    const { design, waitsForAll } = this.code;
    const { elapsed, working, answered } = progress;
    if (!this.requested) {
      this.requested = true;
      return { requests: range(design.seats).map((seat) => this.slotOf(seatId(seat))) };
    }
    if (waitsForAll) return { close: answered.size === design.seats };
    if ([...working.keys()].every((seat) => answered.has(seat))) return { close: true };
    if (this.decodesExactly(answered)) return { close: true };
    const deadline = this.deadline(progress);
    return deadline === null ? {} : { close: elapsed >= deadline, reviewAt: deadline };
  }

  conclude(progress: RoundProgress): RoundDecoding {
    const { design, m } = this.code;
    const { memory } = this.context;
    const responders = [...progress.answered.keys()].sort((a, b) => a - b);
    const { matrix, error, shardErrors } = this.decodeBearably(responders);
    const recovered = this.encoding.mmul(matrix).mul(targetMatrix(design.shards, m)).sum() / (m * design.shards);
    const shortfall = this.shortfall(shardErrors);
    return {
      factors: new Map(responders.map((seat) => [seat, matrix.getRow(seat).map((entry) => entry / shortfall)])),
      error,
      shardErrors,
      deadline: this.code.waitsForAll ? null : this.deadline(progress),
      memory: {
        ...memory,
        arrivals: [...memory.arrivals, ...progress.answered.values()].slice(-ROUNDS_OF_ARRIVALS * design.seats),
        errors: [...memory.errors, 1 - recovered].slice(-ROUNDS_OF_ERRORS),
      },
    };
  }

  /** The seat's column of B, with each shard weighted by its share of the rows. */
  private slotOf(seat: SeatId): Slot {
    const { design, m } = this.code;
    const terms = this.queueOf(seat).map((shard) => ({
      shard,
      coefficients: range(m).map(
        (block) => this.context.shares[shard] * this.encoding.get(block * design.shards + shard, seat),
      ),
    }));
    return { id: seat, seat, terms };
  }

  /** Plain least squares, unless this round's R would amplify the replies' rounding too much. Then it is damped. */
  private decodeBearably(responders: number[]): Decoding {
    const { encoding, code, context } = this;
    const plain = decode(encoding, code.m, responders);
    const bearable = context.noise * decodingGain(encoding, plain.matrix) <= BEARABLE_NOISE;
    return bearable ? plain : decode(encoding, code.m, responders, context);
  }

  private decodesExactly(answered: RoundProgress["answered"]): boolean {
    const { design, m, tolerance } = this.code;
    if (tolerance === null) return false;
    if (answered.size >= design.seats - tolerance) return true;
    const covered = design.holdersOf.every((holders) => holders.filter((seat) => answered.has(seat)).length >= m);
    if (!covered || answered.size < this.nextTest) return false;
    this.nextTest = Math.ceil((answered.size + design.seats) / 2);
    return isExact(decode(this.encoding, m, [...answered.keys()]).error);
  }

  private deadline({ working, answered }: RoundProgress): number | null {
    const { deadline, memory } = this.context;
    if (deadline !== "auto") return deadline;
    return learnedDeadline([...memory.arrivals, ...answered.values()], 2 * answered.size >= working.size);
  }

  /** The fraction of the true gradient that the decoded one is taken to be. */
  private shortfall(shardErrors: number[]): number {
    const { memory, shares } = this.context;
    switch (this.code.rescaling) {
      case "zeta":
        // This round's own error is left out: a factor that depends on the draw would bias the step.
        return memory.errors.length === 0 ? 1 : Math.max(LEAST_ZETA, 1 - mean(memory.errors));
      case "coverage":
        return coverage(shares, shardErrors, this.code.m);
      case "none":
        return 1;
    }
  }
}
