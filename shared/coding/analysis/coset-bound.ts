import { requireStragglers } from "../checks.ts";
import type { Code } from "../code.ts";
import { OutsideTheorem, requireInvertibleCoset, requireScheme } from "./conditions.ts";
import { spreadFactor } from "./general-bound.ts";

const BOUND = "coset bound";

/** The mean of Err over random diagonals is at most this, whichever seats straggle. */
export function cosetErrorBound(code: Code, stragglers: number): number {
  const { design, m, epsilon } = code;
  requireStragglers(design, stragglers);
  requireScheme(BOUND, code, "diagonal");
  const { load } = requireInvertibleCoset(BOUND, design);
  if (!epsilon) throw new OutsideTheorem(BOUND, "ε > 0, so that B is invertible", "Use --epsilon 0.1.");
  const responders = design.seats - stragglers;
  return m * design.shards - (m * load ** 2 * responders) / (m * load ** 2 + spreadFactor(epsilon) * (m - 1) * load);
}
