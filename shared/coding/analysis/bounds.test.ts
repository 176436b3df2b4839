import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { mean, range } from "../../lists.ts";
import { shuffled } from "../../random.ts";
import * as tabgrad from "../index.ts";
import { diagonalEncoding } from "../schemes/diagonal.ts";
import { spreadFactor } from "./general-bound.ts";

const { approximationError, buildCode, conditionNumber, lowerBound, seededRandom, upperBound } = tabgrad;
const ROUNDING = 1e-8;
const COSET = "coset:27,5:0,1,4,9,15";

const diagonal = (design, options = {}) => buildCode({ scheme: "diagonal", design, ...options });
const without = ({ design }, stragglers) => range(design.seats).filter((seat) => !stragglers.includes(seat));

/** Checks a claim on draws of B, each with at least one responder. */
function forDraws(code, claim, numRuns = 25) {
  const { seats } = code.design;
  const property = fc.property(fc.nat(), fc.integer({ min: 0, max: seats - 1 }), (seed, stragglers) => {
    const random = seededRandom(seed);
    const responders = shuffled(range(seats), random).slice(stragglers);
    claim({ encoding: code.encoding(random), responders, stragglers, random });
  });
  fc.assert(property, { seed: 1, numRuns });
}

describe("reference values", () => {
  it.each([
    ["bibd:31,6", 2, [0, 4, 8, 16], [8.857, 10.842, 13.294, 20.462], [0, 0, 2, 4]],
    ["bibd:31,6", 4, [0, 4, 8, 16], [41.333, 46.24, 52, 67.158], [0, 2, 4, 8]],
    [COSET, 2, [0, 5, 14, 27], [4.969, 9.509, 17.681, 29.485], [0, 0, 2, 4]],
    ["srg:126,25,8,4", 2, [0, 32], [9.692, 26.904], [0, 2]],
  ])("bounds %s with m = %i", (design, m, counts, upper, lower) => {
    const code = diagonal(design, { m });
    expect(counts.map((count) => upperBound(code, count))).toEqual(upper.map((value) => expect.closeTo(value, 3)));
    expect(counts.map((count) => lowerBound(code, count))).toEqual(lower);
  });

  it("has the paper's constants and its lower-bound example", () => {
    expect(spreadFactor(0.1)).toBeCloseTo(1.013468, 6);
    expect(tabgrad.conditionBound(diagonal("bibd:91,10"), 0)).toBeCloseTo(100 / 9);
    expect(tabgrad.conditionBound(diagonal("srg:126,25,8,4"), 0)).toBeCloseTo(625 / 9);
    expect(tabgrad.conditionBound(buildCode({ scheme: "hadamard", design: COSET }), 0)).toBeCloseTo(110.493, 3);
    expect([5, 3].map((count) => lowerBound(diagonal("circulant:9,4"), count))).toEqual([2, 1]);
  });
});

describe("the bounds on the mean over diagonals", () => {
  it.each(["bibd:7,3", "bibd:9,3", "srg:10,3,0,1", "srg:10,6,3,4"])(
    "hold over every choice of signs on %s",
    (design) => {
      const code = diagonal(design);
      const { seats } = code.design;
      // Flipping a whole column of B changes nothing, so D₁ = I loses no case.
      const encodings = range(2 ** seats).map((bits) =>
        diagonalEncoding(code.design, [
          range(seats).fill(1),
          range(seats).map((seat) => ((bits >> seat) & 1 ? -1 : 1)),
        ]),
      );
      forDraws(
        code,
        ({ responders, stragglers }) => {
          const general = tabgrad.generalErrorBound(code, responders);
          const errors = encodings.map((encoding) => approximationError(encoding, 2, responders));
          expect(mean(errors)).toBeLessThan(general + ROUNDING);
          expect(general).toBeLessThan(upperBound(code, stragglers) + ROUNDING);
        },
        5,
      );
    },
  );

  it.each([
    ["coset:7,3", 2],
    ["coset:4,3", 3],
  ])("hold on %s with m = %i", (design, m) => {
    const code = diagonal(design, { m, epsilon: 0.3 });
    forDraws(
      code,
      ({ responders, stragglers, random }) => {
        const general = tabgrad.generalErrorBound(code, responders);
        const errors = range(100).map(() => approximationError(code.encoding(random), m, responders));
        // The bound is nearly met with few responders, so the sample's mean is allowed three standard errors.
        const standardError = Math.sqrt(mean(errors.map((error) => (error - mean(errors)) ** 2)) / errors.length);
        expect(mean(errors) - 3 * standardError).toBeLessThan(general);
        expect(general).toBeLessThan(upperBound(code, stragglers) + ROUNDING);
      },
      10,
    );
  });

  it("agree with the general bound on a BIBD", () => {
    const code = diagonal("bibd:13,4", { m: 3 });
    forDraws(code, ({ responders, stragglers }) => {
      expect(tabgrad.generalErrorBound(code, responders)).toBeCloseTo(tabgrad.bibdErrorBound(code, stragglers), 8);
    });
  });
});

describe("the bounds on every draw", () => {
  it.each([2, 4])("keep Hadamard's Err within s at m = %i", (m) => {
    const code = buildCode({ scheme: "hadamard", design: "coset:7,3", m });
    forDraws(code, ({ encoding, responders, stragglers }) => {
      expect(approximationError(encoding, m, responders)).toBeLessThan(upperBound(code, stragglers) + ROUNDING);
    });
  });

  it.each([
    { scheme: "null-space", design: "coset:7,3", m: 3, vectors: "householder" },
    { scheme: "null-space", design: "biregular:40,20,3", vectors: "gaussian" },
    { scheme: "diagonal", design: "bibd:13,4" },
  ])("include diagonal dominance for $scheme on $design", (options) => {
    const code = buildCode(options);
    forDraws(code, ({ encoding, responders }) => {
      fc.pre(conditionNumber(encoding, responders) < Infinity);
      const bound = tabgrad.diagonalDominanceBound(encoding, code.m, responders);
      expect(approximationError(encoding, code.m, responders)).toBeLessThan(bound + ROUNDING);
      expect(bound).toBeLessThan(encoding.rows);
    });
  });

  it.each([
    { scheme: "diagonal", design: "bibd:13,4" },
    { scheme: "diagonal", design: "bibd:9,3", m: 3, epsilon: 0.4 },
    { scheme: "diagonal", design: "srg:13,6,2,3", epsilon: 0.2 },
    { scheme: "hadamard", design: "coset:7,3" },
    { scheme: "null-space", design: "coset:7,3", m: 3, vectors: "householder" },
  ])("limit the condition number for $scheme on $design", (options) => {
    const code = buildCode(options);
    forDraws(code, ({ encoding, responders, stragglers }) => {
      const closedForm = tabgrad.conditionBound(code, stragglers);
      const general = code.scheme === "diagonal" ? tabgrad.generalConditionBound(code, responders) : closedForm;
      expect(conditionNumber(encoding, responders)).toBeLessThan(general + ROUNDING);
      expect(general).toBeLessThan(closedForm + ROUNDING);
    });
  });
});

it.each([
  { scheme: "diagonal", design: "bibd:13,4", m: 4 },
  { scheme: "diagonal", design: tabgrad.designFromCsv("1,1,1,1,0\n0,0,0,1,1\n1,0,1,0,1\n0,1,0,0,0") },
  { scheme: "hadamard", design: "coset:7,3" },
  { scheme: "polynomial", design: "bibd:13,4" },
  { scheme: "cyclic", workers: 9, load: 3 },
])("reaches the lower bound with the proof's stragglers for $scheme on $design", (options) => {
  const code = buildCode(options);
  for (const count of range(code.design.seats + 1)) {
    const stragglers = tabgrad.worstStragglers(code.design, code.m, count);
    const error = approximationError(code.encoding(seededRandom(count)), code.m, without(code, stragglers));
    expect(new Set(stragglers).size).toBe(count);
    expect(error).toBeGreaterThan(lowerBound(code, count) - ROUNDING);
  }
});

describe("outside a theorem's conditions", () => {
  it.each([
    [tabgrad.bibdErrorBound, { design: "bibd:7,3", epsilon: 0.1 }, /ε = 0, not 0.1/],
    [tabgrad.bibdErrorBound, { design: "circulant:9,3" }, /BIBD.*circulant:9,3 is not/],
    [tabgrad.bibdErrorBound, { design: "bibd:7,3", scheme: "stacked" }, /diagonal scheme, not stacked/],
    [tabgrad.srgErrorBound, { design: "srg:4,2,0,2" }, /δ ≠ μ/],
    [tabgrad.cosetErrorBound, { design: "coset:7,3", epsilon: 0 }, /ε > 0/],
    [tabgrad.cosetErrorBound, { design: "coset:6,5" }, /power of a prime.*coset:7,5/],
    [tabgrad.cosetErrorBound, { design: "coset:9,3" }, /does not divide the load.*coset:11,3/],
  ])("names the failed condition, and leaves a sweep no bound (%#)", (bound, options, condition) => {
    const code = buildCode({ scheme: "diagonal", ...options });
    expect(() => bound(code, 1)).toThrow(tabgrad.CodeError);
    expect(() => bound(code, 1)).toThrow(condition);
    expect(upperBound(code, 1)).toBeNull();
  });

  it("refuses dependent columns", () => {
    const code = diagonal("coset:4,3", { epsilon: 0 });
    const stacked = buildCode({ scheme: "stacked", design: "coset:4,3" }).encoding(seededRandom(1));
    expect(() => tabgrad.generalErrorBound(code, range(8))).toThrow(/independent/);
    expect(() => tabgrad.generalConditionBound(code, range(8))).toThrow(/independent/);
    expect(() => tabgrad.diagonalDominanceBound(stacked, 2, range(8))).toThrow(/independent/);
  });

  it("does not mistake an impossible count for a bound that does not apply", () => {
    expect(() => upperBound(diagonal("circulant:9,3"), 10)).toThrow(/from 0 to 9, not 10/);
  });
});
