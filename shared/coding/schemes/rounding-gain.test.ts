import { expect, test } from "vitest";
import { buildCode, roundingGain } from "./index.ts";

const gainOf = (options) => roundingGain(buildCode(options));

test("is 1 without coding", () => {
  expect(gainOf({ scheme: "wait-all" })).toBeCloseTo(1, 12);
});

test("is below 1 where replies are averaged", () => {
  expect(gainOf({ scheme: "hadamard" })).toBeLessThan(1);
  expect(gainOf({ scheme: "fractional" })).toBeLessThan(1);
});

test("is large where seats' columns are nearly parallel", () => {
  expect(gainOf({ scheme: "diagonal", design: "coset:7,3" })).toBeGreaterThan(20);
});

test("grows with the polynomial scheme's design, until no precision will do", () => {
  expect(gainOf({ scheme: "polynomial" })).toBeLessThan(10);
  expect(gainOf({ scheme: "polynomial", design: "bibd:31,6" })).toBeGreaterThan(1e4);
  expect(gainOf({ scheme: "polynomial", design: "bibd:91,10" })).toBe(Infinity);
});
