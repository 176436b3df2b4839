import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { seededRandom } from "../../random.ts";
import { requireResponders } from "../checks.ts";
import type { Code } from "../code.ts";
import { assignmentMatrix } from "../designs/design.ts";
import { conditionNumber } from "./condition-number.ts";
import { OutsideTheorem, requireScheme } from "./conditions.ts";

const BOUND = "general bound";

/** c = E[X²] E[1/X²], for X uniform over the numbers within ε of ±1. */
export function spreadFactor(epsilon: number): number {
  return (1 + epsilon ** 2 / 3) / (1 - epsilon ** 2);
}

/** On any design, the mean of Err over random diagonals is at most mk − m 1ᵀA_F K⁻¹ A_Fᵀ1 for these responders. */
export function generalErrorBound(code: Code, responders: readonly number[]): number {
  const { design, m, epsilon = 0 } = code;
  requireResponders(design.seats, responders);
  requireScheme(BOUND, code, "diagonal");
  if (responders.length === 0) return m * design.shards;
  const assignment = assignmentMatrix(design);
  // Signs alone can all agree, and B then has the rank of A. Continuous diagonals almost surely share one rank.
  const leastRanked = epsilon === 0 ? assignment : code.encoding(seededRandom("rank"));
  if (conditionNumber(leastRanked, responders) === Infinity) {
    const remedy = epsilon === 0 ? "Use --epsilon 0.1, or fewer responders." : "Use fewer responders.";
    throw new OutsideTheorem(BOUND, "the responders' columns of B to be independent in every draw", remedy);
  }
  const held = assignment.subMatrixColumn([...responders]);
  const loads = Matrix.columnVector(held.sum("column"));
  const kernel = held.gram().add(Matrix.diag(loads.to1DArray()).mul(spreadFactor(epsilon) * (m - 1)));
  return m * design.shards - m * loads.dot(new CholeskyDecomposition(kernel).solve(loads));
}
