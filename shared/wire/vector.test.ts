import { describe, expect, it } from "vitest";
import { allFinite } from "../floats.ts";
import { range } from "../lists.ts";
import { deriveSeed, gaussian, seededRandom } from "../random.ts";
import { addVector, encodeVector, ROUNDING_NOISE } from "./vector.ts";

const random = seededRandom("vector");
/** An odd length that ends inside a group. */
const VECTOR = Float32Array.from(range(601), () => gaussian(random));

const decodeVector = (bytes, length, precision) => addVector(new Float32Array(length), bytes, precision);
const distance = (a, b) => Math.hypot(...a.map((value, at) => value - b[at])) / Math.hypot(...b);

describe.each([
  ["float16", 16],
  ["int8", 8],
  ["int4", 4],
])("%s", (precision, bits) => {
  const roundTrip = (vector, seed = 1) =>
    decodeVector(encodeVector(vector, precision, deriveSeed(seed)), vector.length, precision);

  it("takes its bits for each value, and a scale for each 256", () => {
    expect(encodeVector(VECTOR, precision, 1)).toHaveLength(Math.ceil((601 * bits) / 8) + 3 * 2);
  });

  it.each([1, 1e-30, 1e30])("keeps to its stated noise at a size of %d", (size) => {
    const vector = VECTOR.map((value) => value * size);
    expect(distance(roundTrip(vector), vector)).toBeLessThan(1.2 * ROUNDING_NOISE[precision]);
  });

  it("is unbiased", () => {
    const draws = 2500;
    const mean = new Float64Array(VECTOR.length);
    for (const seed of range(draws)) roundTrip(VECTOR, seed).forEach((value, at) => (mean[at] += value / draws));
    expect(distance(mean, VECTOR)).toBeLessThan((1.2 * ROUNDING_NOISE[precision]) / Math.sqrt(draws));
  });

  it("keeps zeros", () => {
    const vector = new Float32Array(300).with(299, 1);
    expect(roundTrip(vector)).toEqual(vector);
  });

  it.each([NaN, Infinity, -Infinity])("never turns %d into a plausible value", (value) => {
    const decoded = roundTrip(VECTOR.with(300, value));
    expect(decoded[300]).toBeNaN();
    expect(allFinite(decoded)).toBe(false);
  });

  it("refuses another length", () => {
    expect(() => decodeVector(encodeVector(VECTOR, precision, 1), 700, precision)).toThrow(/a vector has/);
  });
});
