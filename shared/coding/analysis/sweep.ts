import { range } from "../../lists.ts";
import { shuffled } from "../../random.ts";
import { requireStragglers } from "../checks.ts";
import type { Code } from "../code.ts";
import { lowerBound, upperBound } from "./bounds.ts";
import { errorsAsRepliesArrive } from "./error.ts";
import { drawTrials, type Sampling } from "./trials.ts";

export interface SweepOptions extends Sampling {
  /** The numbers of stragglers to try. */
  readonly stragglers: readonly number[];
}

export interface SweepRow {
  readonly stragglers: number;
  /** Of Err over the trials. */
  readonly mean: number;
  readonly max: number;
  /** On the mean over B, so one trial may lie above it. Null if no theorem applies. */
  readonly upperBound: number | null;
  /** On the worst straggler set, so the trials may all lie below it. Null if no theorem applies. */
  readonly lowerBound: number | null;
}

/**
 * Err against the number of stragglers. A trial draws a fresh B and a uniform order of arrival, whose last s seats are
 * its straggler set for each s. So the rows share their trials, and many rows cost no more than one.
 */
export function sweep(code: Code, { stragglers, ...sampling }: SweepOptions): SweepRow[] {
  const { seats } = code.design;
  for (const count of stragglers) requireStragglers(code.design, count);
  const mostResponders = seats - Math.min(seats, ...stragglers);
  const tallies = stragglers.map((count) => ({ count, total: 0, max: 0 }));
  for (const { encoding, random } of drawTrials(code, sampling)) {
    const arrivals = shuffled(range(seats), random).slice(0, mostResponders);
    const errors = code.adapts ? adaptiveErrors(code, arrivals) : errorsAsRepliesArrive(encoding, code.m, arrivals);
    for (const tally of tallies) {
      tally.total += errors[seats - tally.count];
      tally.max = Math.max(tally.max, errors[seats - tally.count]);
    }
  }
  return tallies.map(({ count, total, max }) => ({
    stragglers: count,
    mean: Math.min(max, total / sampling.trials),
    max,
    upperBound: upperBound(code, count),
    lowerBound: lowerBound(code, count),
  }));
}

/** Err after each arrival, when coefficients are chosen knowing the responders: a shard loses a block for each holder short of m. */
function adaptiveErrors({ design, m }: Code, arrivals: readonly number[]): number[] {
  const lacking = Array<number>(design.shards).fill(m);
  const errors = [m * design.shards];
  for (const seat of arrivals) {
    const gained = design.shardsOf[seat].filter((shard) => lacking[shard]-- > 0);
    errors.push(errors[errors.length - 1] - gained.length);
  }
  return errors;
}
