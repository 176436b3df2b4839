import { expect, test } from "vitest";
import { CodeError } from "../code-error.ts";
import { buildDesign, designFromCsv } from "./index.ts";

test("rows are shards and columns are seats", () => {
  const design = buildDesign({ design: designFromCsv("1,1,0\n0,1,1\n") }, 2);
  expect(design.shardsOf).toEqual([[0], [0, 1], [1]]);
  expect(design.structure).toEqual({ kind: "matrix", load: 2 });
});

test.each([
  "\uFEFF1,1,0\r\n0,1,1\r\n",
  "sep=;\n1,0;1,0;0,0\n0;1;1",
  "1\t1\t0\r0\t1\t1",
  "\n 1  1 0\n\n0, 1, 1 \n",
  '"1","1","0",\n"0","1","1",\n,,,',
  "# saved by NumPy\n1.0e+00 1.0e+00 0.0e+00\n0.0e+00 1.0e+00 1.0e+00",
])("reads %j", (text) => {
  expect(designFromCsv(text)).toBe("matrix:110/011");
});

test.each([
  ["a ragged row", "1,1,0\n\n0,1", /row 3 has length 2, but row 1 has length 3/],
  ["a cell that is not a bit", "1,1\n1,2", /row 2, column 2 is "2"/],
  ["a spreadsheet's error", "#N/A,1\n1,1", /row 1, column 1 is "#N\/A"/],
  ["an empty cell", "1,,1", /row 1, column 2 is ""/],
  ["a header", "a,b\n1,1", /row 1, column 1 is "a".*no header/],
  ["a shard that nobody holds", "1,1\n0,0", /row 2 is all 0, so nobody holds shard 1/],
  ["a seat that holds nothing", "1,0\n1,0", /column 2 is all 0, so seat 1/],
  ["an empty file", " \n", /empty/],
  ["a single seat", "1\n1", /2 to 256 seats/],
  ["too many seats", "1,".repeat(257), /row 1 has length 257/],
  ["too many shards", "1,1\n".repeat(300), /row 257 .* 256 shards/],
])("refuses %s", (_, text, message) => {
  expect(() => designFromCsv(text)).toThrow(CodeError);
  expect(() => designFromCsv(text)).toThrow(message);
});
