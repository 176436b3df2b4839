import { Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { mean, range } from "../../lists.ts";
import { targetMatrix } from "../decode.ts";
import * as tabgrad from "../index.ts";

const { buildCode, convergenceBound, decode, estimateZeta, expectedErrorBound, seededRandom, stepSize } = tabgrad;
const PROBABILITY = 0.25;
const TRIALS = 1500;
const COSET = "coset:27,5:0,1,4,9,15";

/** BR in one round of random straggling. */
function drawRecovery(code, random) {
  const encoding = code.encoding(random);
  const responders = range(code.design.seats).filter(() => random() >= PROBABILITY);
  return encoding.mmul(decode(encoding, code.m, responders).matrix);
}

const zetaOf = (code, trials) => estimateZeta(code, { probability: PROBABILITY, trials, seed: 1 });

it.each([
  ["diagonal", "bibd:7,3", 3000, 0.68],
  ["diagonal", COSET, 200, 0.96],
  ["hadamard", COSET, 200, 0.96],
])("finds NumPy's ζ for %s on %s", (scheme, design, trials, zeta) => {
  expect(zetaOf(buildCode({ scheme, design }), trials)).toBeCloseTo(zeta, 2);
});

it("has no ζ for the stacked baseline", () => {
  expect(() => zetaOf(buildCode({ scheme: "stacked" }), 1)).toThrow(/unbiased/);
});

describe.each([
  ["diagonal", "bibd:7,3"],
  ["diagonal", "srg:10,3,0,1"],
  ["diagonal", "coset:4,3"],
  ["hadamard", "coset:4,3"],
])("%s on %s, under random straggling", (scheme, design) => {
  const code = buildCode({ scheme, design });
  const target = targetMatrix(code.design.shards, code.m);
  const random = seededRandom(scheme, design);
  const recoveries = range(TRIALS).map(() => drawRecovery(code, random));
  const zeta = zetaOf(code, TRIALS);
  const distances = (scale) => recoveries.map((recovery) => Matrix.div(recovery, scale).sub(target).norm() ** 2);

  it("makes the mean of BR equal ζF", () => {
    const average = recoveries.reduce((total, recovery) => Matrix.add(total, recovery)).div(TRIALS);
    // No entry of BR has a standard deviation above a half.
    expect(average.sub(Matrix.mul(target, zeta)).abs().max()).toBeLessThan((4 * 0.5) / Math.sqrt(TRIALS));
  });

  it("keeps the mean error and the variance within their bounds", () => {
    expect(mean(distances(1))).toBeLessThan(expectedErrorBound(code, PROBABILITY));
    // Z = I is the worst gradient of spectral norm 1.
    const variance = tabgrad.varianceBound(code, { probability: PROBABILITY, gradientNorm: 1, zeta });
    expect(mean(distances(zeta))).toBeLessThan(variance);
  });
});

it("gives the paper's forms of the expected error", () => {
  const bound = (scheme, design) => expectedErrorBound(buildCode({ scheme, design }), PROBABILITY);
  expect(bound("diagonal", "bibd:7,3")).toBeCloseTo(14 - (2 * 9 * 7 * 0.75) / (2 * 3 + 6));
  expect(bound("diagonal", "srg:10,3,0,1")).toBeCloseTo(20 - (2 * 9 * 10 * 0.75) / (2 * 3 + 2 + 9));
  expect(bound("hadamard", "coset:4,3")).toBeCloseTo(8 * PROBABILITY);
});

it("keeps coded descent within the convergence bound", () => {
  const code = buildCode({ scheme: "diagonal", design: "bibd:7,3" });
  const { shards } = code.design;
  const random = seededRandom("descent");
  // Shard i's loss is Σ −cos(w − centre), which is not convex, and whose gradient has entries within ±1.
  const centres = range(shards).map(() => [random(), random()]);
  const blocksAt = (weights) => weights.map((weight, u) => centres.map((centre) => Math.sin(weight - centre[u])));
  const zeta = zetaOf(code, TRIALS);
  const variance = tabgrad.varianceBound(code, { probability: PROBABILITY, gradientNorm: Math.sqrt(2 * shards), zeta });
  const descent = { variance, smoothness: shards, lossGap: 4 * shards, rounds: 1000 };
  let weights = [2, -1];
  const slopes = range(descent.rounds).map(() => {
    const blocks = Matrix.rowVector(blocksAt(weights).flat());
    const decoded = blocks.mmul(drawRecovery(code, random));
    weights = weights.map((weight, u) => weight - (stepSize(descent) * decoded.get(0, u)) / zeta);
    return blocks.mmul(targetMatrix(shards, 2)).norm() ** 2;
  });
  expect(mean(slopes)).toBeLessThan(convergenceBound(descent));
  expect(convergenceBound(descent)).toBeLessThan(slopes[0]);
});

it("follows the theorem's formulas for the step and the bound", () => {
  const descent = { variance: 9, smoothness: 2, lossGap: 4, rounds: 100 };
  expect(stepSize(descent)).toBeCloseTo(2 / 30);
  expect(stepSize({ ...descent, variance: 0 })).toBe(1 / 2);
  expect(convergenceBound({ ...descent, distance: 1 })).toBeCloseTo(2 * (8 / 100 + (5 * 3) / 10));
  expect(() => stepSize({ ...descent, smoothness: 0 })).toThrow(/smoothness must be a number above 0/);
});
