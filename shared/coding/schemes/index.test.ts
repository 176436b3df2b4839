import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { CodeError } from "../code-error.ts";
import { decode, isExact, targetMatrix } from "../decode.ts";
import { assignmentMatrix } from "../designs/design.ts";
import { buildDesign } from "../designs/index.ts";
import { mean, range } from "../lists.ts";
import { seededRandom, shuffled } from "../random.ts";
import { diagonalEncoding } from "./diagonal.ts";
import { buildCode, SCHEME_NAMES } from "./index.ts";

const PLANE = "bibd:31,6";
const COSET = "coset:27,5:0,1,4,9,15";
const TRIALS = 60;

function meanError(options, stragglers) {
  const { design, m, encoding } = buildCode(options);
  const random = seededRandom("trials");
  const trial = () => decode(encoding(random), m, shuffled(range(design.seats), random).slice(stragglers)).error;
  return mean(range(TRIALS).map(trial));
}

describe("diagonal", () => {
  test("builds the paper's example on the triangle", () => {
    // The paper lists the last two seats in the other order.
    const seats = [0, 2, 1];
    const encoding = diagonalEncoding(buildDesign({ design: "bibd:3,2" }, 2), [
      [1, 1, 1],
      [1, 1, -1],
    ]);
    expect(seats.map((seat) => encoding.getColumn(seat))).toEqual([
      [1, 1, 0, 1, 1, 0],
      [1, 0, 1, -1, 0, -1],
      [0, 1, 1, 0, 1, 1],
    ]);
  });

  test.each([
    [PLANE, 2, 0, 7.92, 0.51],
    [PLANE, 2, 8, 12.29, 0.7],
    [PLANE, 2, 16, 19.53, 1.1],
    [PLANE, 4, 4, 43.59, 1.32],
    [COSET, 2, 5, 0.5, 0.16],
    [COSET, 2, 27, 6.9, 0.86],
  ])("on %s with m = %i and %i stragglers has a mean error of %f", (design, m, stragglers, expected, deviation) => {
    const error = meanError({ scheme: "diagonal", design, m }, stragglers);
    expect(Math.abs(error - expected)).toBeLessThan((4 * deviation) / Math.sqrt(TRIALS));
  });

  test("BR averages 0.68 F on the Fano plane when a quarter straggle", () => {
    const { encoding: draw } = buildCode({ scheme: "diagonal" });
    const random = seededRandom("zeta");
    const trials = 4000;
    const total = Matrix.zeros(14, 2);
    for (let trial = 0; trial < trials; trial++) {
      const encoding = draw(random);
      total.add(
        encoding.mmul(
          decode(
            encoding,
            2,
            range(7).filter(() => random() >= 0.25),
          ).matrix,
        ),
      );
    }
    expect(total.div(trials).sub(targetMatrix(7, 2).mul(0.68)).abs().max()).toBeLessThan(0.03);
  });

  test("ε is 0.1 on a coset design and 0 elsewhere, unless it is given", () => {
    expect(buildCode({ scheme: "diagonal" }).epsilon).toBe(0);
    expect(buildCode({ scheme: "diagonal", design: COSET })).toMatchObject({ epsilon: 0.1, tolerance: 0 });
    expect(buildCode({ scheme: "diagonal", design: COSET, epsilon: 0 })).toMatchObject({ epsilon: 0, tolerance: null });
  });
});

test.each([
  [PLANE, 0, 31],
  [PLANE, 4, 31.625],
  [PLANE, 16, 35],
  [COSET, 0, 27],
])("stacked on %s with %i stragglers has an error of %f", (design, stragglers, expected) => {
  expect(meanError({ scheme: "stacked", design }, stragglers)).toBeCloseTo(expected, 6);
});

test.each(["wait-all", "drop"])("%s takes only the number of seats from a design", (scheme) => {
  const code = buildCode({ scheme, design: "coset:4,3", m: 2, load: 3 });
  expect(code).toMatchObject({ m: 1, waitsForAll: scheme === "wait-all" });
  expect(code.encoding(seededRandom(1)).to2DArray()).toEqual(Matrix.eye(8).to2DArray());
});

test("every scheme keeps to its design's support, and is exact when it claims to be", () => {
  const options = fc.record({
    scheme: fc.constantFrom(...SCHEME_NAMES),
    workers: fc.integer({ min: 2, max: 24 }),
    m: fc.integer({ min: 1, max: 4 }),
    epsilon: fc.constantFrom(undefined, 0, 0.5),
  });
  const property = fc.property(options, fc.nat(), (options, seed) => {
    const { design, m, tolerance, encoding: draw } = buildCode(options);
    const random = seededRandom(seed);
    const encoding = draw(random);
    expect(
      Matrix.abs(encoding)
        .sign()
        .sub(assignmentMatrix(design).repeat({ rows: m }))
        .norm(),
    ).toBe(0);
    if (tolerance === null) return;
    expect(isExact(decode(encoding, m, shuffled(range(design.seats), random).slice(tolerance)).error)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test.each([
  [{ scheme: "magic" }, /Use one of diagonal, stacked/],
  [{ scheme: "diagonal", epsilon: 1 }, /--epsilon must be from 0 to below 1/],
  [{ scheme: "stacked", m: 0 }, /--m must be a whole number from 1/],
  [{ scheme: "drop", design: "bibd:7,3", workers: 5 }, /implies --workers 7/],
])("refuses %j", (options, message) => {
  expect(() => buildCode(options)).toThrow(CodeError);
  expect(() => buildCode(options)).toThrow(message);
});
