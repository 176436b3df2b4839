import { requireStragglers } from "../checks.ts";
import type { Code } from "../code.ts";
import { requireInvertibleSrg, requireScheme, requireSigns } from "./conditions.ts";

const BOUND = "SRG bound";

/** The mean of Err over random signs is at most this, whichever seats straggle. */
export function srgErrorBound(code: Code, stragglers: number): number {
  const { design, m } = code;
  requireStragglers(design, stragglers);
  requireScheme(BOUND, code, "diagonal");
  const { load, lambda, mu, negative } = requireInvertibleSrg(BOUND, design);
  requireSigns(BOUND, code);
  const responders = design.seats - stragglers;
  const theta = lambda >= mu ? load : negative;
  const largestEigenvalue = m * load + mu * (responders - 1) + (lambda - mu) * theta;
  return m * design.shards - (m * load ** 2 * responders) / largestEigenvalue;
}
