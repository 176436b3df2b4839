import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { allFinite, norm } from "../../floats.ts";
import { range } from "../../lists.ts";
import { gaussian, seededRandom } from "../../random.ts";
import { PRECISIONS } from "../vector.ts";
import { LowRankCodec } from "./codec.ts";
import { ErrorFeedback } from "./error-feedback.ts";

const noise = (length, random) => Float32Array.from(range(length), () => gaussian(random));
const distance = (a, b) => norm(Float32Array.from(a, (value, at) => value - b[at]));

const [ROWS, COLUMNS, BIASES] = [41, 22, 9];
const PARTS = [{ length: ROWS * COLUMNS, columns: COLUMNS }, { length: BIASES }];
const LENGTH = ROWS * COLUMNS + BIASES;
const roundTrip = (codec, vector) => codec.addTo(new Float32Array(LENGTH), codec.encode(vector, 1));

describe("the low-rank codec", () => {
  it.each([0, 1, 3, 4])("carries a matrix of rank %i whole, and what is no matrix too", (rank) => {
    const random = seededRandom(rank);
    const factor = (rows, columns) => Matrix.from1DArray(rows, columns, noise(rows * columns, random));
    const matrix = rank > 0 ? factor(ROWS, rank).mmul(factor(rank, COLUMNS)) : Matrix.zeros(ROWS, COLUMNS);
    const vector = Float32Array.from([...matrix.to1DArray(), ...noise(BIASES, random)]);
    expect(distance(roundTrip(new LowRankCodec(PARTS, 4, "float32"), vector), vector)).toBeLessThan(
      1e-4 * norm(vector),
    );
  });

  it.each(PRECISIONS)("never turns a value that is not finite into a plausible one, at %s", (precision) => {
    const property = fc.property(
      fc.nat(LENGTH - 1),
      fc.constantFrom(NaN, Infinity, -Infinity),
      fc.boolean(),
      (at, bad, blank) => {
        const vector = blank ? new Float32Array(LENGTH) : noise(LENGTH, seededRandom(at));
        vector[at] = bad;
        expect(allFinite(roundTrip(new LowRankCodec(PARTS, 4, precision), vector))).toBe(false);
      },
    );
    fc.assert(property, { seed: 1 });
  });

  it.each([
    ["rank", PARTS, 3],
    ["shape", [{ length: ROWS * COLUMNS, columns: ROWS }, PARTS[1]], 4],
  ])("refuses a vector of another %s", (_, parts, rank) => {
    const bytes = new LowRankCodec(parts, rank, "int4").encode(noise(LENGTH, seededRandom(1)), 1);
    expect(() => new LowRankCodec(PARTS, 4, "int4").addTo(new Float32Array(LENGTH), bytes)).toThrow(/rank or shape/);
  });
});

describe("error feedback", () => {
  const codec = new LowRankCodec(PARTS, 2, "int4");

  it("keeps exactly what the used replies left out, whatever their rows, and stays bounded", () => {
    const random = seededRandom("feedback");
    const feedback = new ErrorFeedback(codec, new Float32Array(2 * LENGTH));
    const owed = new Float64Array(2 * LENGTH);
    for (const round of range(200)) {
      const used = range(3).filter(() => random() < 0.8);
      for (const id of range(3)) {
        const angle = random() < 0.5 ? (id * Math.PI) / 2 : 7 * random();
        const [row, reply] = [[Math.cos(angle), Math.sin(angle)], noise(LENGTH, random)];
        const sent = codec.addTo(
          new Float32Array(LENGTH),
          feedback.encode(reply.slice(), { id, row }, round + id).payload,
        );
        if (!used.includes(id)) continue;
        row.forEach((factor, block) =>
          reply.forEach((value, at) => (owed[block * LENGTH + at] += factor * (value - sent[at]))),
        );
      }
      feedback.confirm(used);
    }
    expect(distance(feedback.residual, owed)).toBeLessThan(1e-4 * norm(feedback.residual));
    // A walk of 480 such steps with no feedback would be over 20 times one step.
    expect(norm(feedback.residual)).toBeLessThan(6 * Math.sqrt(LENGTH));
  });

  it.each([NaN, Infinity, 3e38])("lets no %d into the residual", (bad) => {
    const feedback = new ErrorFeedback(codec, new Float32Array(LENGTH));
    const { payload } = feedback.encode(noise(LENGTH, seededRandom(1)).fill(bad, 5, 200), { id: 0, row: [1] }, 1);
    feedback.confirm([0]);
    expect(allFinite(codec.addTo(new Float32Array(LENGTH), payload))).toBe(false);
    expect(norm(feedback.residual)).toBe(0);
  });
});
