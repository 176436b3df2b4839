import { readFileSync } from "node:fs";
import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { compile } from "watr";
import { addScaled, allFinite, norm } from "../floats.ts";
import { range } from "../lists.ts";
import { gaussian, seededRandom } from "../random.ts";
import { BINARY } from "./binary.ts";
import { simdKernels } from "./kernels.ts";
import { multiplyAdd, multiplyAddInScript } from "./multiply-add.ts";

const noise = (length, random) => Float32Array.from(range(length), () => gaussian(random));
const distance = (a, b) => Math.hypot(...Array.from(a, (value, at) => value - b[at]));
const asMatrix = ({ values, rows, columns, transposed }) =>
  transposed ? Matrix.from1DArray(columns, rows, values).transpose() : Matrix.from1DArray(rows, columns, values);

describe("the kernel", () => {
  it("is what its text compiles to", () => {
    const text = readFileSync(new URL("kernels.wat", import.meta.url), "utf8");
    expect(Buffer.from(compile(text)).toString("base64")).toBe(BINARY);
    expect(simdKernels()).not.toBeNull();
  });

  it("adds the product of any shapes, with the same bits as a device without SIMD", () => {
    const size = fc.integer({ min: 1, max: 21 });
    const property = fc.property(size, size, size, fc.boolean(), (rows, inner, columns, transposed) => {
      const random = seededRandom(rows, inner, columns);
      const make = (rows, columns) => ({ values: noise(rows * columns, random), rows, columns });
      const [c, a, b] = [make(rows, columns), { ...make(rows, inner), transposed }, make(inner, columns)];
      const expected = asMatrix(a).mmul(asMatrix(b)).add(asMatrix(c)).to1DArray();
      const inScript = { ...c, values: c.values.slice() };
      multiplyAdd(c, a, b);
      multiplyAddInScript(inScript, a, b);
      expect(distance(c.values, expected)).toBeLessThan(1e-4);
      expect(c.values).toEqual(inScript.values);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe.each([0, 3, 4, 4096, 4101, 9000])("over %i values", (length) => {
  const [a, b] = [1, 2].map((seed) => noise(length, seededRandom(seed)));

  it("the norm is Euclid's, and does not overflow", () => {
    expect(norm(a)).toBeCloseTo(Math.hypot(...a), 9);
    expect(allFinite(a.map(() => 3e38))).toBe(true);
  });

  it("a scaled vector is added in float32, as far as the shorter goes", () => {
    const total = Float32Array.of(...a, 7);
    addScaled(total, b, 0.25);
    expect(total).toEqual(Float32Array.of(...a.map((value, at) => value + 0.25 * b[at]), 7));
  });

  it("a value that is not finite is found anywhere", () => {
    for (const at of length > 0 ? [0, length >> 1, length - 1] : []) {
      expect([NaN, Infinity, -Infinity].map((bad) => allFinite(a.with(at, bad)))).toEqual([false, false, false]);
    }
    expect(allFinite(a)).toBe(true);
  });
});
