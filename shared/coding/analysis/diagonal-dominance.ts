import type { Matrix } from "ml-matrix";
import { sum } from "../../lists.ts";
import { shardCount } from "../checks.ts";
import { targetMatrix } from "../decode.ts";
import { conditionNumber } from "./condition-number.ts";
import { OutsideTheorem } from "./conditions.ts";

/** Err is at most this for this very B and these responders: B_FᵀB_F gives way to a diagonal that dominates it. */
export function diagonalDominanceBound(encoding: Matrix, m: number, responders: readonly number[]): number {
  const target = targetMatrix(shardCount(encoding, m), m);
  if (responders.length === 0) return encoding.rows;
  if (conditionNumber(encoding, responders) === Infinity) {
    const condition = "the responders' columns of B to be independent";
    throw new OutsideTheorem("diagonal-dominance bound", condition, "Use fewer responders, or another seed.");
  }
  const columns = encoding.subMatrixColumn([...responders]);
  const dominating = columns.gram().abs().sum("row");
  const overlaps = columns.transposeMultiply(target).pow(2).sum("row");
  return encoding.rows - sum(overlaps.map((overlap, index) => overlap / dominating[index]));
}
