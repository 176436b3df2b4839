import { Matrix } from "ml-matrix";
import { afterEach, expect, it, vi } from "vitest";
import { targetMatrix } from "../../shared/coding/decode.ts";
import { tabgrad } from "../testing/tabgrad.ts";

afterEach(() => vi.restoreAllMocks());

const printed = async (line) => (await tabgrad(line.split(" "))).stdout;

it("prints a code whose matrices give the error that it states", async () => {
  const code = JSON.parse(await printed("code --design bibd:7,3 --missing 3,5 --json"));
  expect(code).toMatchObject({ n: 7, k: 7, m: 2, condition: expect.any(Number) });
  expect(code.encoding.map((row) => row.map(Math.abs))).toEqual([...code.assignment, ...code.assignment]);
  expect([...code.decoding[3], ...code.decoding[5]]).toEqual([0, 0, 0, 0]);
  const residual = new Matrix(code.encoding).mmul(new Matrix(code.decoding)).sub(targetMatrix(7, 2));
  expect(residual.norm() ** 2).toBeCloseTo(code.error, 9);
});

it("decodes only when asked, and even from no seat at all", async () => {
  expect(Object.keys(JSON.parse(await printed("code --json")))).toEqual(["n", "k", "m", "assignment", "encoding"]);
  const empty = JSON.parse(await printed("code --design bibd:7,3 --missing 0,1,2,3,4,5,6 --json"));
  expect(empty).toMatchObject({ error: 14, condition: null });
});

it("prints tables for a reader, and leaves out a matrix that is too wide", async () => {
  expect(await printed("code --missing 3")).toMatch(/diagonal.*Assignment A.*Block +Shard.*Decoding R.*Error: \d/s);
  expect(await printed("code --design bibd:31,6")).toContain("62 × 31. Add --json");
});

it("sweeps as JSON or as a table, and says why a bound is absent", async () => {
  const line = "sweep --design bibd:31,6 --stragglers 0,8 --trials 3";
  const [, row] = JSON.parse(await printed(`${line} --json`));
  expect(row).toMatchObject({ stragglers: 8, upperBound: expect.closeTo(13.294), lowerBound: 2 });
  expect(await printed(line)).toMatch(new RegExp(`8 +${row.mean.toFixed(3)} +${row.max.toFixed(3)} +13.294 +2.000`));
  expect(await printed(`${line} --epsilon 0.1`)).toMatch(/ - +2.000.*needs ε = 0/s);
});

it.each([
  ["code --design bibd:7,3 --missing 7", /--missing must be a whole number from 0 to 6, not "7"/],
  ["code --missing 1,,2", /--missing/],
  ["code --design file:no-such.csv", /no such file/],
  ["sweep --design bibd:7,3 --stragglers 0,8", /--stragglers must be a whole number from 0 to 7/],
  ["sweep --stragglers=", /at least one number/],
  ["sweep --trials 0", /--trials must be a whole number from 1/],
  ["sweep --trials 1e9", /--trials must be a whole number from 1 to 100000/],
])("refuses `tabgrad %s` with status 2 and the cause", async (line, cause) => {
  expect(await tabgrad(line.split(" "))).toEqual({ status: 2, stdout: "", stderr: expect.stringMatching(cause) });
});
