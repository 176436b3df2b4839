import { requireStragglers } from "../checks.ts";
import type { Code } from "../code.ts";
import { requireScheme, requireSigns, requireStructure } from "./conditions.ts";

const BOUND = "BIBD bound";

/** The mean of Err over random signs is at most this, whichever seats straggle. */
export function bibdErrorBound(code: Code, stragglers: number): number {
  const { design, m } = code;
  requireStragglers(design, stragglers);
  requireScheme(BOUND, code, "diagonal");
  const { load, lambda } = requireStructure(BOUND, design, "bibd");
  requireSigns(BOUND, code);
  const responders = design.seats - stragglers;
  return m * design.shards - (m * load ** 2 * responders) / (m * load + (responders - 1) * lambda);
}
