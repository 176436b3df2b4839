import { SingularValueDecomposition } from "ml-matrix";
import { expect, test } from "vitest";
import { range } from "../../lists.ts";
import { seededRandom } from "../../random.ts";
import { decode, isExact } from "../decode.ts";
import { buildDesign } from "../designs/index.ts";
import { buildCode } from "./index.ts";
import { nullSpaceEncoding } from "./null-space.ts";

const build = (options) => buildCode({ scheme: "null-space", ...options });
const encodingOf = (code) => code.encoding(seededRandom(1));

test("builds the paper's example", () => {
  const encoding = nullSpaceEncoding(buildDesign({ design: "matrix:1010/0101" }, 2), [
    [1, 1, 1, 1],
    [1, 1, -1, -1],
  ]);
  expect(encoding.mul(2).to2DArray()).toEqual([
    [1, 0, 1, 0],
    [0, 1, 0, 1],
    [1, 0, -1, 0],
    [0, 1, 0, -1],
  ]);
});

test.each([
  ["biregular:40,20,3", 2, "signs"],
  ["biregular:40,20,3", 2, "gaussian"],
  ["biregular:30,10,3", 3, "gaussian"],
  ["bibd:13,3", 2, "signs"],
  ["bibd:19,3", 3, "gaussian"],
  ["matrix:111100000000/000011110000/000000001111/111111110000", 3, "signs"],
  ["coset:3,2", 12, "signs"],
  ["coset:5,3", 7, "householder"],
])("on %s with m = %i and %s vectors is exact when nobody straggles", (design, m, vectors) => {
  const code = build({ design, m, vectors });
  expect(code.vectors).toBe(vectors);
  expect(decode(encodingOf(code), m, range(code.design.seats)).error).toSatisfy(isExact);
});

test("finds ±1 vectors on a graph of the paper's size from any seed, and names the graph", () => {
  for (const seed of range(40)) {
    const code = build({ design: "biregular:40,20,3", vectors: "signs", seed });
    expect(new Set(encodingOf(code).to1DArray())).toEqual(new Set([0, 1 / 6, -1 / 6]));
    expect(encodingOf(build({ design: code.design.name, vectors: "signs" }))).toEqual(encodingOf(code));
  }
});

test.each([
  ["coset:5,3", 3, "householder"],
  ["bibd:13,3", 2, "signs"],
  ["bibd:19,3", 3, "gaussian"],
])("on %s with m = %i chooses %s vectors", (design, m, vectors) => {
  expect(build({ design, m }).vectors).toBe(vectors);
});

test.each([
  ["null-space", 3],
  ["hadamard", 2],
])("%s on the paper's coset graph is as well conditioned as C", (scheme, m) => {
  const code = buildCode({ scheme, m, design: "coset:27,5:0,1,4,9,15" });
  expect(new SingularValueDecomposition(encodingOf(code)).condition ** 2).toBeCloseTo(110.493, 3);
});
