import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { median, range, sum } from "../lists.ts";
import { gaussian, seededRandom } from "../random.ts";
import { decode, isExact, targetMatrix } from "./decode.ts";
import { buildCode } from "./schemes/index.ts";

const FLOAT32_NOISE = 3e-8;
const EXAMPLE = new Matrix([
  [1, 0, 1, 0],
  [0, 1, 0, 1],
  [1, 0, -1, 0],
  [0, 1, 0, -1],
]);

const distance = (a, b) => Matrix.sub(a, b).norm();

test("decodes the paper's first example", () => {
  const { matrix, error, shardErrors } = decode(EXAMPLE, 2, [0, 1, 2]);
  expect(
    distance(matrix, [
      [0.5, 0.5],
      [0.5, 0.5],
      [0.5, -0.5],
      [0, 0],
    ]),
  ).toBeCloseTo(0, 12);
  expect(error).toBeCloseTo(1, 12);
  expect(distance([shardErrors], [[0, 1]])).toBeCloseTo(0, 12);
});

test("loses every block when nobody responds", () => {
  expect(decode(EXAMPLE, 2, [])).toMatchObject({ error: 4, shardErrors: [2, 2] });
});

test("shares the weight between equal columns and gives none to an empty one", () => {
  const { matrix, error } = decode(new Matrix([[1, 1, 0]]), 1, [0, 1, 2]);
  expect(distance(matrix, [[0.5], [0.5], [0]])).toBeCloseTo(0, 12);
  expect(isExact(error)).toBe(true);
});

test("is exact however the columns are scaled", () => {
  expect(isExact(decode(EXAMPLE.clone().mulRowVector([1e-40, 1, 1e40, 1e-9]), 2, range(4)).error)).toBe(true);
});

test("solves a Hilbert matrix, whose normal equations are singular in double precision", () => {
  const hilbert = new Matrix(range(10).map((row) => range(10).map((column) => 1 / (row + column + 1))));
  expect(decode(hilbert, 2, range(10)).error).toBeLessThan(1e-5);
});

test("leaves a residual that no responder could reduce, at any rank", () => {
  const options = fc.record({
    scheme: fc.constantFrom("diagonal", "stacked", "drop"),
    design: fc.constantFrom("bibd:13,4", "coset:4,2", "coset:5,3", "circulant:12,4", "circulant:6,6"),
    m: fc.integer({ min: 1, max: 3 }),
    epsilon: fc.constantFrom(0, 0.1),
  });
  const property = fc.property(options, fc.nat(), (options, seed) => {
    const random = seededRandom(seed);
    const { design, m, encoding: draw } = buildCode(options);
    const encoding = draw(random);
    const responders = range(design.seats).filter(() => random() < 0.8);
    const { matrix, error, shardErrors } = decode(encoding, m, responders);
    const residual = encoding.mmul(matrix).sub(targetMatrix(design.shards, m));
    const slopes = encoding.transposeMultiply(residual);
    for (const seat of range(design.seats)) {
      expect((responders.includes(seat) ? slopes : matrix).getRowVector(seat).norm()).toBeLessThan(1e-8);
    }
    expect(error).toBeCloseTo(residual.norm() ** 2, 9);
    expect(sum(shardErrors)).toBeCloseTo(error, 9);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("recovers a coset design's gradient from float32 replies to float32 accuracy in a typical draw", () => {
  expect(median(cosetErrors(Math.fround, FLOAT32_NOISE))).toBeLessThan(1e-6);
});

// A draw with nearly parallel twin columns magnifies rounding under any decoder, so the yardstick is the exact inverse.
test("allowing for float32 rounding costs no accuracy in any draw", () => {
  const byInverse = cosetErrors(Math.fround, 0);
  cosetErrors(Math.fround, FLOAT32_NOISE).forEach((error, draw) => expect(error).toBeLessThan(1.1 * byInverse[draw]));
});

test("does not amplify coarse rounding once it is told of it", () => {
  const random = seededRandom("rounding");
  const coarse = (value) => value * (1 + 0.15 * gaussian(random));
  expect(Math.max(...cosetErrors(coarse, 0))).toBeGreaterThan(10);
  expect(Math.max(...cosetErrors(coarse, 0.15))).toBeLessThan(1);
});

/** Relative errors of random gradients, decoded from every seat's reply after `round` has been applied to it. */
function cosetErrors(round, noise) {
  const random = seededRandom("gradients");
  const code = buildCode({ scheme: "diagonal", design: "coset:4,3" });
  return range(100).map(() => {
    const encoding = code.encoding(random);
    const blocks = Matrix.random(50, encoding.rows, { random: () => gaussian(random) });
    const replies = new Matrix(
      blocks
        .mmul(encoding)
        .to2DArray()
        .map((row) => row.map(round)),
    );
    const gradient = blocks.mmul(targetMatrix(4, 2));
    return distance(replies.mmul(decode(encoding, 2, range(8), { noise }).matrix), gradient) / gradient.norm();
  });
}
