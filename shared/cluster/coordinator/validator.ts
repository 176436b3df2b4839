import type { ShardId } from "../../ids.ts";
import { lowerMedian } from "../../lists.ts";
import { OUTLIER_FACTOR, OutlierFinder } from "./outliers.ts";
import { OverflowCounter } from "./overflows.ts";
import type { Avoidance } from "./round-collector.ts";
import { type DecodedRound, medianByShard, type RoundResult } from "./round-result.ts";
import type { Seat } from "./seat.ts";
import type { Seating } from "./seating.ts";

/** As multiples of the first round's loss, or of 1 if that is less. */
const LOSS = { good: 2, diverged: 100 };

export interface Validation {
  /** The round, if its replies may reach the model. Otherwise it is played again. */
  readonly accepted?: DecodedRound;
  /** Who should not compute what in that next attempt. */
  readonly avoid?: Avoidance;
  /** The workers and the shards to set aside, each with the reason. */
  readonly workers: ReadonlyMap<Seat, string>;
  readonly shards: ReadonlyMap<ShardId, string>;
  /** What the loss says of the weights that the round was played with. */
  readonly weights: "good" | "doubtful" | "diverged";
  /** The largest size that a round's typical reply has had, this one included. */
  readonly usualScale: number;
}

/** Accepts or refuses a round's replies. */
export interface Validator {
  validate(result: RoundResult, usualScale: number): Validation | Promise<Validation>;
}

/** Tells three faults apart: a worker that computes garbage, a shard of strange rows, and weights that have diverged. */
export class ReplyValidator implements Validator {
  private readonly outliers: OutlierFinder;
  private readonly overflows: OverflowCounter;

  constructor(
    seating: Seating,
    private firstLoss: number | undefined,
  ) {
    this.outliers = new OutlierFinder(seating);
    this.overflows = new OverflowCounter(seating);
  }

  validate(result: RoundResult, usualScale: number): Validation {
    const outliers = this.outliers.find(result, usualScale);
    const overflows = this.overflows.count(result);
    const malformed = [...result.rejected].flatMap(([seat, why]) => (why === "malformed" ? [seat] : []));
    const losses = [...medianByShard(result.reports, "loss").values()];
    const loss = losses.length > 0 ? lowerMedian(losses) : NaN;
    const isPrivate = result.reports.length > 0 && result.reports.every((report) => report.loss === undefined);
    const verdict = isPrivate ? "good" : this.judge(loss, !outliers.found && result.replies.size > 0);
    const { decoding } = result;
    return {
      accepted: decoding && !outliers.found ? { ...result, decoding } : undefined,
      avoid: outliers.avoid,
      workers: new Map([
        ...because(malformed, "its reply has the wrong length or shape"),
        ...because(outliers.workers, `its replies are over ${OUTLIER_FACTOR} times as large as is usual`),
        ...because(overflows.workers, "it computes values that are not finite, where the others do not"),
      ]),
      shards: new Map([
        ...because(outliers.shards, `gradients over ${OUTLIER_FACTOR} times as large as the others'`),
        ...because(overflows.shards, "values that are not finite"),
      ]),
      weights: overflows.widespread ? "diverged" : verdict === "good" && outliers.found ? "doubtful" : verdict,
      usualScale: outliers.usualScale,
    };
  }

  /** What a loss says of the weights. The first one that `counts` is the measure of the rest. */
  judge(loss: number, counts = true): Validation["weights"] {
    const unit = Math.max(1, this.firstLoss ?? loss);
    if (counts && Number.isFinite(loss)) this.firstLoss ??= loss;
    return loss > LOSS.diverged * unit ? "diverged" : loss <= LOSS.good * unit ? "good" : "doubtful";
  }
}

export function because<Culprit>(culprits: Iterable<Culprit>, reason: string): [Culprit, string][] {
  return [...culprits].map((culprit) => [culprit, reason]);
}
