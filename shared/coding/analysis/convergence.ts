import { CodeError } from "../code-error.ts";
import type { Code } from "../code.ts";
import { OutsideTheorem } from "./conditions.ts";
import { expectedErrorBound } from "./random-straggling.ts";

export interface VarianceOptions {
  /** q: each seat straggles independently with this probability. */
  readonly probability: number;
  /** c_z: at least the spectral norm of Z, whose columns are the blocks of the shards' gradients. */
  readonly gradientNorm: number;
  readonly zeta: number;
}

/** A run of SGD on a loss that is bounded below. */
export interface Descent {
  /** σ², from `varianceBound`. */
  readonly variance: number;
  /** L_s: the Lipschitz constant of the loss's gradient. */
  readonly smoothness: number;
  /** The first loss less the least possible one. */
  readonly lossGap: number;
  /** T */
  readonly rounds: number;
  /** D̃, the step size's free constant. The default, D_L = √(2 · lossGap / smoothness), gives the least bound. */
  readonly distance?: number;
}

/** σ² = c_z² U/ζ²: the decoded gradient, divided by ζ, is on average within this squared distance of the true one. */
export function varianceBound(code: Code, { probability, gradientNorm, zeta }: VarianceOptions): number {
  const { name, structure } = code.design;
  requirePositive({ gradientNorm, zeta });
  if (zeta > 1) throw new CodeError(`zeta must be at most 1, not ${zeta}.`);
  if (structure.kind === "srg" && !structure.vertexTransitive) {
    const condition = `a vertex-transitive graph, which ${name} is not known to be`;
    throw new OutsideTheorem("variance bound", condition, "Try srg:10,3,0,1.");
  }
  return (gradientNorm / zeta) ** 2 * expectedErrorBound(code, probability);
}

/** η = min(1/L_s, D̃/(σ√T)). */
export function stepSize(descent: Descent): number {
  const { distance, noise } = scalesOf(descent);
  return Math.min(1 / descent.smoothness, distance / noise / descent.rounds);
}

/** With `stepSize`, the mean of ‖∇L‖² at a round picked uniformly from the run is at most this. */
export function convergenceBound(descent: Descent): number {
  const { smoothness, rounds } = descent;
  const { bestDistance, distance, noise } = scalesOf(descent);
  return smoothness * ((smoothness * bestDistance ** 2) / rounds + (distance + bestDistance ** 2 / distance) * noise);
}

/** D_L, D̃ and σ/√T. */
function scalesOf({ variance, smoothness, lossGap, rounds, distance }: Descent) {
  const bestDistance = Math.sqrt((2 * lossGap) / smoothness);
  distance ??= bestDistance;
  requirePositive({ smoothness, lossGap, rounds, distance });
  if (!(variance >= 0)) throw new CodeError(`variance must be 0 or more, not ${variance}.`);
  return { bestDistance, distance, noise: Math.sqrt(variance / rounds) };
}

function requirePositive(values: Record<string, number>): void {
  for (const [name, value] of Object.entries(values)) {
    if (!(value > 0 && value < Infinity)) throw new CodeError(`${name} must be a number above 0, not ${value}.`);
  }
}
