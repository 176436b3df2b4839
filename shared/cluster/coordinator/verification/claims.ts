// What a seat says of a shard's gradient, and how that is compared with what others say and with its own vectors.
import type { ShardId } from "../../../ids.ts";
import { sum } from "../../../lists.ts";
import { PROJECTIONS, type Projector } from "../../../trust/projections.ts";
import { type Precision, roundingBound } from "../../../wire/vector.ts";
import type { Reply } from "../round-result.ts";

/**
 * Relative to the longer gradient. Backends differ by about 1e-6 until a ReLU or a maximum falls on the other side for
 * one row, which now and then makes a few percent.
 */
const GAP = { agreeing: 0.03, gross: 0.5 };
/** Of the largest usual gradient. Once the loss is next to nothing, so is a gradient, and rounding is all of it. */
const NEGLIGIBLE = 1e-4;
/** Of a bound on the mean square. An honest vector's rounding is beyond this less than once in 10¹² times. */
const ROUNDING_MARGIN = 3;
/** No rounding is expected to be longer than this share of its vector, however the values lie. */
const WORST_ROUNDING = 0.9;
const FLOAT32_SLACK = 1e-4;
/** Below this, float32 itself has few digits. */
const TINY = 1e-20;

export interface Claim {
  readonly projections: Float32Array;
  /** The gradient's length, if that was reported. */
  readonly norm?: number;
}

/** A slight mismatch can happen to an honest worker. A gross one all but never does. */
export type Mismatch = "slight" | "gross";

export function mismatchOf(one: Claim, other: Claim, usualScale: number): Mismatch | undefined {
  const apart = Math.hypot(...one.projections.map((value, at) => value - other.projections[at]));
  const gap =
    Math.max(apart, Math.abs((one.norm ?? other.norm ?? 0) - (other.norm ?? one.norm ?? 0))) -
    NEGLIGIBLE * usualScale -
    TINY;
  const length = Math.max(lengthOf(one), lengthOf(other));
  if (gap <= GAP.agreeing * length) return undefined;
  return gap <= GAP.gross * length ? "slight" : "gross";
}

/** Whether a vector is the combination that its sender's own claims make it, but for its rounding. */
export function fitsClaims(
  { slot, vector, norm }: Reply,
  claimOf: (shard: ShardId) => Claim,
  projector: Projector,
  precision: Precision,
): boolean {
  const rest = Array.from(projector.project(vector));
  for (const { shard, coefficients } of slot.terms) {
    const { projections } = claimOf(shard);
    coefficients.forEach((factor, block) =>
      rest.forEach((_, at) => (rest[at] -= factor * projections[block * PROJECTIONS + at])),
    );
  }
  const longest = sum(
    slot.terms.map(({ shard, coefficients }) => Math.hypot(...coefficients) * lengthOf(claimOf(shard))),
  );
  // A liar can widen the first bound with the vector itself, but not the second.
  const rounding = Math.min(roundingBound(vector, precision), WORST_ROUNDING * longest);
  const allowed = ROUNDING_MARGIN * rounding + FLOAT32_SLACK * longest + TINY;
  return Math.hypot(...rest) <= allowed && norm <= longest + allowed;
}

export function exceedsClip({ norm = 0 }: Claim, clip: number | null): boolean {
  return clip !== null && norm > clip * (1 + FLOAT32_SLACK);
}

function lengthOf({ norm, projections }: Claim): number {
  return norm ?? Math.hypot(...projections);
}
