import { type Matrix, SingularValueDecomposition } from "ml-matrix";
import { requireResponders, requireWhole } from "../checks.ts";
import type { Code } from "../code.ts";
import { assignmentMatrix } from "../designs/design.ts";
import {
  OutsideTheorem,
  requireInvertibleCoset,
  requireInvertibleSrg,
  requireScheme,
  shortName,
} from "./conditions.ts";

const BOUND = "condition-number bound";

/** κ(B_FᵀB_F). Infinite if the responders' columns are dependent, or if there are none. */
export function conditionNumber(encoding: Matrix, responders: readonly number[]): number {
  requireResponders(encoding.columns, responders);
  if (responders.length === 0 || responders.length > encoding.rows) return Infinity;
  const svd = new SingularValueDecomposition(encoding.subMatrixColumn([...responders]), {
    computeLeftSingularVectors: false,
    computeRightSingularVectors: false,
  });
  return svd.rank < responders.length ? Infinity : svd.condition ** 2;
}

/**
 * κ(B_FᵀB_F) is at most this in every draw, whichever seats straggle: for the diagonal scheme on a BIBD or a strongly
 * regular graph, and on a coset graph for the Hadamard scheme and the null-space scheme's Householder vectors.
 */
export function conditionBound(code: Code, stragglers: number): number {
  const { design } = code;
  const { structure } = design;
  requireWhole("The number of stragglers", stragglers, 0, design.seats - 1);
  if (code.scheme === "hadamard" || code.vectors === "householder")
    return requireInvertibleCoset(BOUND, design).condition;
  requireScheme(BOUND, code, "diagonal");
  if (structure.kind === "bibd") {
    const { load, lambda } = structure;
    return (stretch(code) * (load + (design.seats - stragglers - 1) * lambda)) / (load - lambda);
  }
  if (structure.kind === "srg") {
    const { load, positive, negative } = requireInvertibleSrg(BOUND, design);
    return stretch(code) * (load / Math.min(positive, -negative)) ** 2;
  }
  throw new OutsideTheorem(
    BOUND,
    `a BIBD or a strongly regular graph, which ${shortName(design)} is not`,
    "Try bibd:7,3, or --scheme hadamard on a coset graph.",
  );
}

/** For the diagonal scheme on any design, κ(B_FᵀB_F) is at most ((1 + ε)/(1 − ε))² κ(A_FᵀA_F) in every draw. */
export function generalConditionBound(code: Code, responders: readonly number[]): number {
  requireScheme(BOUND, code, "diagonal");
  const condition = conditionNumber(assignmentMatrix(code.design), responders);
  if (condition < Infinity) return stretch(code) * condition;
  throw new OutsideTheorem(BOUND, "the responders' columns of A to be independent", "Any BIBD's are: try bibd:7,3.");
}

function stretch({ epsilon = 0 }: Code): number {
  return ((1 + epsilon) / (1 - epsilon)) ** 2;
}
