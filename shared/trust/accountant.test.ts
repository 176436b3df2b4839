import { expect, it } from "vitest";
import { epsilonOf, noiseFor, withSpending } from "./accountant.ts";

// The figures are those that other accountants publish for the same settings.
it.each([
  [0.04, 1.5, 2250, 1e-5, 7.33],
  [0.0025, 1.3, 6000, 1e-5, 0.7242],
  [0.001, 1, 30_000, 1e-7, 1.4155],
  [1, 4.530877, 1, 1e-6, 1],
])("rate %s, noise %s, %s steps and δ = %s spend ε = %s", (rate, noise, steps, delta, epsilon) => {
  expect(Math.abs(epsilonOf([{ rate, noise, steps }], delta) / epsilon - 1)).toBeLessThan(0.005);
});

it("finds the least noise that keeps to ε", () => {
  const steps = { rate: 0.03, steps: 300 };
  const noise = noiseFor(3, 1e-5, steps);
  expect(epsilonOf([{ ...steps, noise }], 1e-5)).toBeLessThanOrEqual(3);
  expect(epsilonOf([{ ...steps, noise: 0.999 * noise }], 1e-5)).toBeGreaterThan(3);
  expect(noiseFor(0.001, 1e-5, steps)).toBeUndefined();
});

it("adds up steps however they are split, and counts nothing for none", () => {
  const [some, other] = [0.1, 0.2].map((rate) => ({ rate, noise: 2, steps: 50 }));
  expect(withSpending([some], some)).toEqual([{ ...some, steps: 100 }]);
  expect(epsilonOf([some, other, some], 1e-5)).toBeCloseTo(epsilonOf([{ ...some, steps: 100 }, other], 1e-5), 9);
  expect(epsilonOf([{ ...some, steps: 0 }], 1e-5)).toBe(0);
});
