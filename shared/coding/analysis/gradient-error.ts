import type { Matrix } from "ml-matrix";
import { range, sum } from "../../lists.ts";
import { requireResponders, shardCount } from "../checks.ts";
import { CodeError } from "../code-error.ts";
import { decode, targetMatrix } from "../decode.ts";
import { applyColumn } from "../replies.ts";

/** ‖ZBR − ZF‖²/‖ZF‖²: the relative squared error of the decoded gradient, given each shard's own. */
export function relativeGradientError(
  encoding: Matrix,
  m: number,
  responders: readonly number[],
  gradients: readonly ArrayLike<number>[],
): number {
  const shards = shardCount(encoding, m);
  requireResponders(encoding.columns, responders);
  if (gradients.length !== shards) {
    throw new CodeError(`Give one gradient for each of the ${shards} shards, not ${gradients.length}.`);
  }
  const squaredNorm = (mix: Matrix) =>
    sum(range(m).map((block) => sum(applyColumn(mix.getColumn(block), shards, gradients).map((x) => x * x))));
  const target = targetMatrix(shards, m);
  const size = squaredNorm(target);
  if (size === 0) throw new CodeError("The gradients add up to zero, so no error is relative to them.");
  return squaredNorm(encoding.mmul(decode(encoding, m, responders).matrix).sub(target)) / size;
}
