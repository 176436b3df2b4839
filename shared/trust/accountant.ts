// Rényi differential privacy of the sampled Gaussian mechanism (Mironov, Talwar and Zhang, 2019), at whole orders.
import { z } from "zod";
import { range, sum } from "../lists.ts";

const ORDERS = range(255).map((at) => at + 2);
const NOISE = { least: 0.01, most: 1e6 };
const BISECTIONS = 30;
const KEPT_CURVES = 64;
/** A sum of many steps may differ from their product in the last digits. */
const ROUNDING = 1e-9;

/** Steps of DP-SGD that are alike. */
export const spending = z.object({
  /** The chance that a row is in a step's sample. */
  rate: z.number().min(0).max(1),
  /** The noise's standard deviation, as a multiple of the clip. */
  noise: z.number().positive(),
  steps: z.int().nonnegative(),
});
export type Spending = Readonly<z.output<typeof spending>>;

const curves = new Map<string, readonly number[]>();

/** The ε that these steps spend together. */
export function epsilonOf(spent: readonly Spending[], delta: number): number {
  const taken = spent
    .filter(({ steps, rate }) => steps > 0 && rate > 0)
    .map((one) => ({ ...one, curve: curveOf(one) }));
  if (taken.length === 0) return 0;
  const bounds = ORDERS.map((order, at) => {
    const divergence = sum(taken.map(({ steps, curve }) => steps * curve[at]));
    // The conversion of Balle, Barthe, Gaboardi, Hsu and Sato (2020).
    return divergence + Math.log1p(-1 / order) - Math.log(delta * order) / (order - 1);
  });
  return Math.max(0, Math.min(...bounds));
}

export function isWithinBudget(epsilon: number, budget: number): boolean {
  return epsilon <= budget * (1 + ROUNDING);
}

/** The least noise, to a millionth, at which the steps spend no more than `epsilon`. Nothing if none is enough. */
export function noiseFor(epsilon: number, delta: number, { rate, steps }: Omit<Spending, "noise">): number | undefined {
  const isEnough = (noise: number) => epsilonOf([{ rate, noise, steps }], delta) <= epsilon;
  let { least, most } = NOISE;
  if (!isEnough(most)) return undefined;
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = Math.sqrt(least * most);
    if (isEnough(middle)) most = middle;
    else least = middle;
  }
  return most;
}

/** The same list with more steps. */
export function withSpending(spent: readonly Spending[], more: Spending): Spending[] {
  const last = spent.at(-1);
  const isAlike = last?.rate === more.rate && last.noise === more.noise;
  return isAlike ? [...spent.slice(0, -1), { ...last, steps: last.steps + more.steps }] : [...spent, more];
}

/** One step's divergence at each order. An account asks for the same one in every round. */
function curveOf({ rate, noise }: Spending): readonly number[] {
  const key = `${rate} ${noise}`;
  if (curves.size >= KEPT_CURVES && !curves.has(key)) curves.clear();
  const curve = curves.get(key) ?? ORDERS.map((order) => divergenceAt(order, rate, noise));
  curves.set(key, curve);
  return curve;
}

/** ln Σₖ C(α, k) (1 − q)^(α−k) qᵏ exp((k² − k) / 2σ²), over α − 1. The terms are kept as logarithms. */
function divergenceAt(order: number, rate: number, noise: number): number {
  const exponent = 1 / (2 * noise ** 2);
  if (rate === 1) return order * exponent;
  const odds = Math.log(rate) - Math.log1p(-rate);
  const terms = [order * Math.log1p(-rate)];
  for (let k = 1; k <= order; k++)
    terms.push(terms[k - 1] + Math.log((order - k + 1) / k) + odds + 2 * (k - 1) * exponent);
  const top = Math.max(...terms);
  return (top + Math.log(sum(terms.map((term) => Math.exp(term - top))))) / (order - 1);
}
