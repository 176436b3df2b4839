import { expect, test } from "vitest";
import { sumBlocks } from "./blocks.ts";

const gradients = new Map([
  [0, Float32Array.of(1, 2, 3, 4, 5)],
  [1, Float32Array.of(10, 20, 30, 40, 50)],
]);

test("combines zero-padded blocks", () => {
  const terms = [
    { shard: 0, coefficients: [1, -1] },
    { shard: 1, coefficients: [0, 2] },
  ];
  expect(sumBlocks(terms, gradients)).toEqual(Float32Array.of(77, 97, 3));
});

test("allows more blocks than values", () => {
  expect(sumBlocks([{ shard: 0, coefficients: Array(16).fill(1) }], gradients)).toEqual(Float32Array.of(15));
});

test("refuses a shard that has no gradient", () => {
  expect(() => sumBlocks([{ shard: 4, coefficients: [1] }], gradients)).toThrow("shard 4 has no gradient");
});
