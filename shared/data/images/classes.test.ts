import fc from "fast-check";
import { strToU8 } from "fflate";
import { expect, it } from "vitest";
import { range } from "../../lists.ts";
import { readDataset, readRows } from "../read.ts";
import { png } from "../testing/pictures.ts";

const image = (path, level = 0) => ({ path, bytes: png(1, 1, () => [level, level, level]) });
const five = (...starts) => starts.flatMap((start) => range(5).map((at) => image(`${start}${at}.png`)));
const table = (path, ...lines) => ({ path, bytes: strToU8(lines.join("\n")) });
const rows = (start, rest) => range(5).map((at) => `${start}${at}.png,${rest}`);
const read = (files, options = {}) => readDataset(files, { name: "things", ...options });
const nested = five("fruit/fig/", "fruit/lime/", "paint/lime/");

it.each([
  ["nested folders", nested, { "fruit/fig": 5, "fruit/lime": 5, "paint/lime": 5 }],
  ["one folder in each class", five("fig/images/", "lime/images/"), { fig: 5, lime: 5 }],
  ["batches", five("fig/day1/", "fig/day2/", "lime/", "lime/more/"), { fig: 10, lime: 10 }],
  ["a Teachable Machine project", five("Fig-!-", "Key lime-!-"), { Fig: 5, "Key lime": 5 }],
  [
    "a table without a header",
    [...five("x/a", "x/b"), table("t.csv", ...rows("a", "fig"), ...rows("b", "lime"))],
    { fig: 5, lime: 5 },
  ],
  [
    "folders, before a table",
    [...five("fig/a", "lime/b"), table("t.csv", ...rows("a", 0), ...rows("b", 1))],
    { fig: 5, lime: 5 },
  ],
])("takes classes from %s", async (_, files, classes) => {
  expect((await read(files)).summary.classes).toEqual(classes);
});

it("reads the outer folders for a checkpoint or a task that was made on them", async () => {
  const { task } = await read(nested, { asFirstRelease: true });
  expect(task.classes).toEqual(["fruit", "paint"]);
  expect([...(await readRows(nested, task)).rows.labels].join("")).toBe("000000000011111");
});

it("takes one nested class from a device", async () => {
  const { rows } = await readRows(five("paint/lime/"), (await read(nested)).task);
  expect([...rows.labels]).toEqual([2, 2, 2, 2, 2]);
});

it("tests on val when test has no labels", async () => {
  const { test, summary } = await read(five("train/fig/", "train/lime/", "val/lime/", "test/unknown/"));
  expect([...test.labels]).toEqual([1, 1, 1, 1, 1]);
  expect(summary.warnings.join()).toMatch(/Left out 5 files.*test\/unknown/);
});

it("asks which of several columns holds the classes", async () => {
  const files = [...five("a", "b"), table("t.csv", "file,fruit,shop", ...rows("a", "fig,x"), ...rows("b", "lime,y"))];
  await expect(read(files)).rejects.toThrow(/--label/);
  expect((await read(files, { label: "shop" })).task.classes).toEqual(["x", "y"]);
});

it("gives each image the class on its row, in any order", async () => {
  const matches = async (order) => {
    const lines = order.map((at) => `${at},${at % 2 ? "odd" : "even"}`);
    const files = [...range(12).map((at) => image(`all/${at}.png`, at)), table("t.csv", "id,label", ...lines)];
    const { train } = await read(files);
    expect([...train.labels]).toEqual([...train.features].map((level) => level % 2));
  };
  await fc.assert(fc.asyncProperty(fc.shuffledSubarray(range(12), { minLength: 12 }), matches), {
    seed: 1,
    numRuns: 15,
  });
});
