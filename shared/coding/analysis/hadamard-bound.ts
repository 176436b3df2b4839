import { requireStragglers } from "../checks.ts";
import type { Code } from "../code.ts";
import { requireInvertibleCoset, requireScheme } from "./conditions.ts";

const BOUND = "Hadamard bound";

/** Err ≤ s for every straggler set. B is fixed, so this is no mean. */
export function hadamardErrorBound(code: Code, stragglers: number): number {
  requireStragglers(code.design, stragglers);
  requireScheme(BOUND, code, "hadamard");
  requireInvertibleCoset(BOUND, code.design);
  return stragglers;
}
