import { expect, it } from "vitest";
import { range } from "../../lists.ts";
import { shuffled } from "../../random.ts";
import { approximationError, buildCode, decode, describeCode, seededRandom, sweep } from "../index.ts";

const COSET = "coset:27,5:0,1,4,9,15";
const TRIALS = 60;
/** The references are rounded to two decimals, and were themselves sampled. */
const REFERENCE_PRECISION = 0.02;

it.each([
  ["diagonal", "bibd:31,6", 2, { 0: [7.92, 0.51], 4: [9.88, 0.6], 8: [12.29, 0.7], 16: [19.53, 1.1] }],
  ["diagonal", "bibd:31,6", 4, { 0: [38.54, 1.17], 4: [43.59, 1.32], 8: [49.58, 1.46], 16: [65.4, 1.69] }],
  ["stacked", "bibd:31,6", 2, { 0: [31, 0], 4: [31.625, 0], 8: [32.429, 0], 16: [35, 0] }],
  ["diagonal", COSET, 2, { 0: [0, 0], 5: [0.5, 0.16], 14: [2.22, 0.39], 27: [6.9, 0.86] }],
  ["hadamard", COSET, 2, { 0: [0, 0], 5: [0.5, 0.16], 14: [2.22, 0.41], 27: [6.87, 0.89] }],
  ["diagonal", "srg:126,25,8,4", 2, { 0: [5.71, 0.56], 32: [10.3, 0.9] }],
])("finds NumPy's mean errors for %s on %s with m = %i", (scheme, design, m, references) => {
  const stragglers = Object.keys(references).map(Number);
  for (const row of sweep(buildCode({ scheme, design, m }), { stragglers, trials: TRIALS, seed: 1 })) {
    const [mean, deviation] = references[row.stragglers];
    expect(Math.abs(row.mean - mean)).toBeLessThan((3 * deviation) / Math.sqrt(TRIALS) + REFERENCE_PRECISION);
    expect(row.max).toBeGreaterThanOrEqual(row.mean);
  }
});

it.each([
  { scheme: "diagonal", design: "coset:7,3" },
  { scheme: "diagonal", design: "coset:6,2", epsilon: 0 },
  { scheme: "stacked", design: "coset:7,3", m: 3 },
  { scheme: "polynomial", design: "bibd:31,6" },
  { scheme: "fractional", workers: 12, load: 3 },
  { scheme: "cyclic", workers: 12, load: 4 },
])("measures the error that the decoder leaves, at any rank: %o", (options) => {
  const code = buildCode(options);
  const random = seededRandom(1);
  for (const count of range(code.design.seats + 1)) {
    const encoding = code.encoding(random);
    const responders = shuffled(range(code.design.seats), random).slice(count);
    expect(approximationError(encoding, code.m, responders)).toBeCloseTo(decode(encoding, code.m, responders).error, 4);
  }
});

it("gives a row that depends on the seed, and not on the other rows", () => {
  const code = buildCode({ scheme: "diagonal", design: "bibd:13,4" });
  const last = (stragglers, seed) => sweep(code, { stragglers, trials: 5, seed }).at(-1);
  expect(last([0, 13, 4], 1)).toEqual(last([4], 1));
  expect(last([4], 2)).not.toEqual(last([4], 1));
  expect(last([13], 1)).toMatchObject({ mean: 26, max: 26, upperBound: 26 });
});

it("describes what a code costs and what it gives", () => {
  const text = (options) => describeCode(buildCode(options)).join(" ");
  expect(text({ scheme: "stacked", design: "bibd:31,6" })).toMatch(
    /bibd:31,6.*6 times.*1\/2 of a gradient.*approximate.*31 \(50%\) with no stragglers/,
  );
  expect(text({ scheme: "cyclic", workers: 9, load: 3 })).toMatch(/exact with any 2 stragglers.*with 3 stragglers/);
  expect(text({ scheme: "wait-all" })).toMatch(/waits for every seat\.$/);
});
