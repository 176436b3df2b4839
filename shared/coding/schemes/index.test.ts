import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { mean, range } from "../../lists.ts";
import { seededRandom, shuffled } from "../../random.ts";
import { CodeError } from "../code-error.ts";
import { NULL_SPACE_VECTORS } from "../code.ts";
import { decode, isExact, targetMatrix } from "../decode.ts";
import { assignmentMatrix } from "../designs/design.ts";
import { buildDesign } from "../designs/index.ts";
import { diagonalEncoding } from "./diagonal.ts";
import { buildCode, SCHEME_NAMES } from "./index.ts";

const PLANE = "bibd:31,6";
const COSET = "coset:27,5:0,1,4,9,15";
const DESIGNS = [
  "bibd:7,3",
  "bibd:13,3",
  "srg:10,3,0,1",
  "coset:5,3",
  "coset:6,2",
  "biregular:12,6,3",
  "circulant:9,4",
  "matrix:1100/0011",
  "matrix:111100/011111/110011",
];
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

test.each([
  [5, 0.5, 0.16],
  [14, 2.22, 0.41],
  [27, 6.87, 0.89],
])(
  "hadamard on the paper's coset graph with %i stragglers has a mean error of %f",
  (stragglers, expected, deviation) => {
    const error = meanError({ scheme: "hadamard", design: COSET }, stragglers);
    expect(Math.abs(error - expected)).toBeLessThan((4 * deviation) / Math.sqrt(TRIALS));
  },
);

test("hadamard loses at most 1 to each straggler, even where C is singular", () => {
  const random = seededRandom("stragglers");
  for (const m of [2, 4]) {
    const { design, encoding } = buildCode({ scheme: "hadamard", design: "coset:6,2", m });
    for (const stragglers of range(design.seats)) {
      const responders = shuffled(range(design.seats), random).slice(stragglers);
      expect(decode(encoding(random), m, responders).error).toBeLessThan(stragglers + 1e-9);
    }
  }
});

describe.each(SCHEME_NAMES)("%s", (scheme) => {
  function expectPromisesKept(options, seed) {
    let code;
    try {
      code = buildCode({ scheme, ...options, seed });
    } catch (error) {
      expect(error).toBeInstanceOf(CodeError);
      return false;
    }
    const { design, m, tolerance, redraws } = code;
    const random = seededRandom(seed);
    const encoding = code.encoding(random);
    const support = assignmentMatrix(design).repeat({ rows: m });
    const used = Matrix.abs(encoding).sign();
    // The paper's schemes use every place in the support. One that adapts may leave some at zero.
    expect(used.sub(code.adapts ? Matrix.mul(support, used) : support).norm()).toBe(0);
    if (!redraws) expect(code.encoding(random)).toEqual(encoding);
    if (tolerance !== null) {
      const responders = shuffled(range(design.seats), random).slice(tolerance);
      expect(decode(code.adapts ? code.encoding(random, responders) : encoding, m, responders).error).toSatisfy(
        isExact,
      );
    }
    return true;
  }

  test("keeps to the support of every design that it takes, and is exact when it claims to be", () => {
    const taken = DESIGNS.flatMap((design) => [1, 2, 3].filter((m) => expectPromisesKept({ design, m }, m)));
    expect(taken).not.toEqual([]);
  });

  test("does so on the design that it chooses", () => {
    const options = fc.record({
      workers: fc.integer({ min: 2, max: 24 }),
      m: fc.constantFrom(undefined, 1, 2, 3, 4),
      load: fc.constantFrom(undefined, undefined, 2, 4),
      epsilon: fc.constantFrom(undefined, 0, 0.5),
      vectors: fc.constantFrom(...NULL_SPACE_VECTORS),
    });
    const samples = fc.sample(options, { seed: 1, numRuns: 50 });
    expect(samples.filter(expectPromisesKept).length).toBeGreaterThan(5);
  });

  test("needs no options, and builds the same code again from those that it settled on", () => {
    const { design, m, scheme: name } = buildCode({ scheme });
    expect(name).toBe(scheme);
    expect(buildCode({ scheme, m, workers: design.seats, load: design.structure.load }).design).toEqual(design);
  });
});

test.each([
  [{ scheme: "magic" }, /Use one of adaptive, diagonal, hadamard/],
  [{ scheme: "hadamard", m: 6 }, /no Hadamard matrix of order m = 6.*--m 4 or --m 8/],
  [{ scheme: "hadamard", workers: 7 }, /Try --workers 6 or 8/],
  [{ scheme: "hadamard", workers: 6, load: 4 }, /Try --load 3/],
  [{ scheme: "hadamard", design: "bibd:7,3" }, /needs a coset design/],
  [{ scheme: "null-space", m: 1 }, /--m of at least 2/],
  [{ scheme: "null-space", design: "bibd:19,3" }, /57 seats for 19 shards. Try --m 3/],
  [{ scheme: "null-space", design: "bibd:13,3", vectors: "householder" }, /needs a coset design/],
  [{ scheme: "null-space", m: 3, vectors: "signs" }, /multiple of 4 holders.*shard 0 has 9/],
  [{ scheme: "null-space", design: "matrix:1111/1110" }, /no vector 2 of 2 has full support.*zero at seat 3/],
  [{ scheme: "null-space", design: "matrix:110000/011000/101111", vectors: "gaussian", m: 3 }, /Try --m 2/],
  [{ scheme: "null-space", design: "matrix:11000000/01100000/10100000/00111111", vectors: "signs" }, /complete search/],
  [{ scheme: "polynomial", design: "bibd:7,3", m: 4 }, /shard 0 has 3. Try --m 3/],
  [{ scheme: "polynomial", m: 4, load: 3 }, /Try --load 4/],
  [{ scheme: "fractional", workers: 7 }, /Try --workers 6 or 9/],
  [{ scheme: "fractional", design: "bibd:7,3" }, /holders of shard 0 do not/],
  [{ scheme: "cyclic", m: 2 }, /--m must be 1/],
  [{ scheme: "cyclic", design: "bibd:7,3" }, /circulant:7,3/],
  [{ scheme: "cyclic", workers: 1e9 }, /2 to 256 seats/],
  [{ scheme: "diagonal", epsilon: 1 }, /--epsilon must be from 0 to below 1/],
  [{ scheme: "stacked", m: 0 }, /--m must be a whole number from 1/],
  [{ scheme: "drop", design: "bibd:7,3", workers: 5 }, /implies --workers 7/],
])("refuses %j", (options, message) => {
  expect(() => buildCode(options)).toThrow(CodeError);
  expect(() => buildCode(options)).toThrow(message);
});
