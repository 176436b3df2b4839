import { requireStragglers } from "../checks.ts";
import type { Code } from "../code.ts";
import { bibdErrorBound } from "./bibd-bound.ts";
import { OutsideTheorem, shortName, whereItApplies } from "./conditions.ts";
import { cosetErrorBound } from "./coset-bound.ts";
import { hadamardErrorBound } from "./hadamard-bound.ts";
import { worstCaseLowerBound } from "./lower-bound.ts";
import { srgErrorBound } from "./srg-bound.ts";

const BOUND = "upper bound";

/** The mean of Err over B is at most this, whichever seats straggle. Null if no theorem covers the code. */
export function upperBound(code: Code, stragglers: number): number | null {
  return whereItApplies(() => closedFormBound(code, stragglers));
}

/** Some set of this many stragglers makes Err at least this. Null if the theorem does not cover the code. */
export function lowerBound(code: Code, stragglers: number): number | null {
  return whereItApplies(() => worstCaseLowerBound(code.design, code.m, stragglers));
}

/** Like `upperBound`, but throws the condition that fails. */
export function closedFormBound(code: Code, stragglers: number): number {
  requireStragglers(code.design, stragglers);
  if (code.scheme === "hadamard") return hadamardErrorBound(code, stragglers);
  if (code.scheme !== "diagonal") {
    const condition = `the diagonal or the hadamard scheme, not ${code.scheme}`;
    throw new OutsideTheorem(BOUND, condition, "Use --scheme diagonal.");
  }
  switch (code.design.structure.kind) {
    case "bibd":
      return bibdErrorBound(code, stragglers);
    case "srg":
      return srgErrorBound(code, stragglers);
    case "coset":
      return cosetErrorBound(code, stragglers);
    default:
      throw new OutsideTheorem(
        BOUND,
        `a BIBD, a strongly regular graph or a coset graph, which ${shortName(code.design)} is not`,
        "Try bibd:7,3, srg:10,3,0,1 or coset:4,3.",
      );
  }
}
