import type { Matrix } from "ml-matrix";
import { requireResponders, shardCount } from "../checks.ts";
import { isExact, targetMatrix } from "../decode.ts";

/** A column with less than this share of its length outside the span of earlier ones adds only rounding. */
const DEPENDENT = 1e-12;

/** Err = min ‖B_F R − F‖², from 0 to mk. */
export function approximationError(encoding: Matrix, m: number, responders: readonly number[]): number {
  return errorsAsRepliesArrive(encoding, m, responders)[responders.length];
}

/**
 * Entry f is Err when only the first f of `arrivals` have answered. One Householder QR gives them all, because
 * after each column Err is the part of F that lies below the triangle. R is never formed, so any rank will do.
 */
export function errorsAsRepliesArrive(encoding: Matrix, m: number, arrivals: readonly number[]): number[] {
  requireResponders(encoding.columns, arrivals);
  const target = targetMatrix(shardCount(encoding, m), m).transpose();
  const targets = target.to2DArray().map((column) => Float64Array.from(column));
  const mirrors: Float64Array[] = [];
  const errors = [encoding.rows];
  for (const seat of arrivals) {
    const column = new Float64Array(encoding.getColumn(seat));
    const length = Math.sqrt(dot(column, column, 0));
    mirrors.forEach((mirror, from) => reflect(column, mirror, from));
    const rank = mirrors.length;
    const novelty = Math.sqrt(dot(column, column, rank));
    if (novelty > DEPENDENT * length) {
      const mirror = toMirror(column, novelty, rank);
      for (const vector of targets) reflect(vector, mirror, rank);
      mirrors.push(mirror);
    }
    const error = targets.reduce((total, vector) => total + dot(vector, vector, mirrors.length), 0);
    errors.push(isExact(error) ? 0 : error);
  }
  return errors;
}

/** Turns `column`, whose entries from `from` on have this length, into the unit normal that reflects them onto an axis. */
function toMirror(column: Float64Array, length: number, from: number): Float64Array {
  column[from] += column[from] < 0 ? -length : length;
  const norm = Math.sqrt(dot(column, column, from));
  for (let row = from; row < column.length; row++) column[row] /= norm;
  return column;
}

function reflect(vector: Float64Array, mirror: Float64Array, from: number): void {
  const twice = 2 * dot(vector, mirror, from);
  for (let row = from; row < vector.length; row++) vector[row] -= twice * mirror[row];
}

function dot(left: Float64Array, right: Float64Array, from: number): number {
  let total = 0;
  for (let row = from; row < left.length; row++) total += left[row] * right[row];
  return total;
}
