import { expect, test } from "vitest";
import { addReply, combineBlocks } from "./blocks.ts";

const gradients = new Map([
  [0, Float32Array.of(1, 2, 3, 4, 5)],
  [1, Float32Array.of(10, 20, 30, 40, 50)],
]);

const combine = (terms, length) => [...combineBlocks(terms, (shard) => gradients.get(shard), new Float64Array(length))];

test("combines zero-padded blocks", () => {
  const terms = [
    { shard: 0, coefficients: [1, -1] },
    { shard: 1, coefficients: [0, 2] },
  ];
  expect(combine(terms, 3)).toEqual([77, 97, 3]);
});

test("allows more blocks than values", () => {
  expect(combine([{ shard: 0, coefficients: Array(16).fill(1) }], 1)).toEqual([15]);
});

test("refuses a shard that has no gradient", () => {
  expect(() => combine([{ shard: 4, coefficients: [1] }], 5)).toThrow("shard 4 is needed");
});

test("adds a reply to each block, and leaves out the padding", () => {
  const gradient = new Float64Array(5).fill(1);
  addReply(gradient, [1, 2, 3], [1, 10]);
  expect([...gradient]).toEqual([2, 3, 4, 11, 21]);
});
