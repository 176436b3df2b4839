import { gzipSync, strToU8, zipSync } from "fflate";
import { expect, it } from "vitest";
import { range } from "../lists.ts";
import { concatBytes } from "./inflate.ts";
import { readDataset, readInputs, readRows } from "./read.ts";
import { png } from "./testing/pictures.ts";

const filesOf = (tree) => Object.entries(tree).map(([path, bytes]) => ({ path, bytes }));
const csv = (...lines) => filesOf({ "own.csv": strToU8(lines.join("\n")) });
const LINES = range(20).map((row) => `${row % 7},${row % 3},${["cat", "dog"][row % 2]}`);
const { task: TABLE } = await readDataset(csv("size,age,kind", ...LINES), { name: "pets" });
const IMAGES = { shape: [1, 2, 1], classes: ["3", "7", "dog"] };
const grey = png(4, 2, () => [9, 9, 9]);
const idx = (dimensions, values) =>
  Uint8Array.of(0, 0, 8, dimensions.length, ...dimensions.flatMap((size) => [0, 0, 0, size]), ...values);

it("matches columns and classes in any order and case, and scales as the task does", async () => {
  const { rows } = await readRows(csv("KIND,Age,size", "DOG,1,5", "Dog,2,6"), TABLE);
  expect(rows.features).toEqual((await readInputs(csv("size,age", "5,1", "6,2"), TABLE)).features);
  expect([...rows.labels]).toEqual([1, 1]);
});

it.each([
  ["a folder", filesOf({ "mine/7/a.png": grey })],
  ["a zip", filesOf({ "mine.zip": zipSync({ "7/a.png": grey }) })],
  ["IDX files", filesOf({ a: idx([1], [7]), b: idx([1, 2, 2], [9, 9, 9, 9]) })],
  ["a table of pixels", csv("label,left,right", "7,9,9")],
])("brings one class of images in %s to the task's size", async (_, files) => {
  expect((await readRows(files, IMAGES)).rows).toEqual({ features: Uint8Array.of(9, 9), labels: Uint16Array.of(1) });
});

it.each([
  [csv("size,weight,kind", "1,2,cat"), TABLE, /lacks the column "age"/],
  [csv("size,age,weight,kind", "1,2,3,cat"), TABLE, /has the column "weight"/],
  [csv("size,age", "1,2"), TABLE, /lacks the label column "kind"/],
  [csv("size,age,kind", "1,2,fox"), TABLE, /the class "fox", but this run knows only "cat", "dog"/],
  [filesOf({ "cat/a.png": grey }), TABLE, /takes a table/],
  [filesOf({ "cat/a.png": grey }), IMAGES, /the class "cat"/],
  [filesOf({ "a.png": grey }), IMAGES, /no class folders/],
  [filesOf({ a: idx([1, 1, 2], [9, 9]) }), IMAGES, /one of labels/],
  [csv("label,left,right", "7,0.5,9"), IMAGES, /Line 2 has "0.5"/],
])("names the difference from the task (%#)", async (files, task, problem) => {
  await expect(readRows(files, task)).rejects.toThrow(problem);
});

it("reads every member of a gzip", async () => {
  const members = ["size,age,kind\n", "1,2,cat\n", "3,4,dog\n", ""].map((text) => gzipSync(strToU8(text)));
  const { rows } = await readRows(filesOf({ "own.csv.gz": concatBytes(members) }), TABLE);
  expect([...rows.labels]).toEqual([0, 1]);
});

it("refuses a PNG that holds far more than it declares", async () => {
  const headerEnd = 33;
  const swollen = concatBytes([grey.subarray(0, headerEnd), png(99, 99, () => [0, 0, 0]).subarray(headerEnd)]);
  await expect(readRows(filesOf({ "7/a.png": swollen }), IMAGES)).rejects.toThrow(/far more than the 4 × 2 pixels/);
});
