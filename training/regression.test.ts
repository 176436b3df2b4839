import { readFileSync } from "node:fs";
import { afterEach, expect, it, vi } from "vitest";
import { tabgrad } from "../cli/testing/tabgrad.ts";
import { SCHEME_NAMES } from "../shared/coding/schemes/index.ts";
import { holdOut } from "../shared/data/split.ts";
import { mean, range } from "../shared/lists.ts";
import { gaussian, seededRandom } from "../shared/random.ts";
import { scratchFolder } from "./testing/scratch-folder.ts";
import { throughSnippet } from "./testing/snippet.ts";
import { train } from "./train.ts";

const { at, writeTable } = scratchFolder();
afterEach(() => vi.restoreAllMocks());

const random = seededRandom("flats");
const rentOf = ({ area, floor }) => 300 + 12 * area + 40 * floor;
const flats = range(150).map(() => {
  const flat = { area: 30 + Math.round(90 * random()), floor: Math.floor(6 * random()) };
  return { ...flat, rent: Math.round(rentOf(flat) + 20 * gaussian(random)) };
});
const tableOf = (name, write = (rent) => rent) =>
  writeTable(name, ["area,floor,rent", ...flats.map(({ area, floor, rent }) => [area, floor, write(rent)])]);
const data = tableOf("flats.csv");
const predict = async (...args) => JSON.parse((await tabgrad(["predict", ...args, "--json"])).stdout);

it("learns a continuous label, and reports what its predictions bear out", async () => {
  const { report } = await train({ data, workers: 3, rounds: 100 }, { out: at("rents") });
  const values = (await predict(at("rents"), data)).map(({ value }) => value);
  const { test } = holdOut(new Uint16Array(flats.length));
  const errors = test.map((row) => values[row] - flats[row].rent);
  const centre = mean(test.map((row) => flats[row].rent));
  const squares = mean(errors.map((error) => error ** 2));
  expect(report.regression).toEqual({
    r2: expect.closeTo(1 - squares / mean(test.map((row) => (flats[row].rent - centre) ** 2)), 4),
    rmse: expect.closeTo(Math.sqrt(squares), 1),
    mae: expect.closeTo(mean(errors.map(Math.abs)), 1),
  });
  expect(report).toMatchObject({ accuracy: NaN, job: { task: "regression", optimizer: "adam" } });
  expect(report.regression.r2).toBeGreaterThan(0.98);
  expect(throughSnippet(at("rents"), flats)).toEqual(values.map((value) => ({ value: expect.closeTo(value, 1) })));
  expect(readFileSync(at("rents", "accuracy.csv"), "utf8")).toContain('"r2","rmse","mae"');

  const [{ value }] = await predict(at("rents"), writeTable("new.csv", ["floor,area", "2,80"]));
  expect(Math.abs(value / rentOf({ area: 80, floor: 2 }) - 1)).toBeLessThan(0.05);
});

it.each(SCHEME_NAMES)("learns it under %s", async (scheme) => {
  const { report } = await train({ data, scheme, workers: 8, rounds: 40, partition: "by-label" });
  expect(report.regression.r2).toBeGreaterThan(0.8);
});

it("resumes to the weights of a run that was never stopped", async () => {
  const job = { data, workers: 3, partition: "dirichlet:1" };
  await train({ ...job, rounds: 5 }, { out: at("first") });
  const resumed = await train({ rounds: 10 }, { resume: at("first", "checkpoint.tabgrad") });
  const whole = await train({ ...job, rounds: 10 });
  expect(resumed.weights).toEqual(whole.weights);
  expect(resumed.report.evaluations[0].regression).toEqual(whole.report.evaluations[0].regression);
});

it("takes the target as R²", async () => {
  const { report } = await train({ data, workers: 3, targetAccuracy: 0.9 });
  expect(report.ending.reason).toBe("target");
  expect(report.regression.r2).toBeGreaterThanOrEqual(0.9);
});

it.each([
  ["a currency", (rent) => `"$${rent.toLocaleString("en")}"`],
  ["a unit", (rent) => `${rent} EUR`],
])("reads a label with %s as the plain numbers", async (_, write) => {
  const run = async (path) => (await train({ data: path, workers: 3, rounds: 2 })).report.regression;
  expect(await run(tableOf("written.csv", write))).toEqual(await run(data));
});

it("lets --task settle a label of a few whole numbers, and refuses one of words", async () => {
  const job = { data, label: "floor", workers: 3, rounds: 1 };
  expect((await train(job)).report.regression).toBeUndefined();
  expect((await train({ ...job, task: "regression" })).report.regression).toBeDefined();
  await expect(train({ data, task: "classification" })).rejects.toThrow(/continuous.*--task/);
  const words = tableOf("words.csv", (rent) => (rent > 1200 ? "high" : "low"));
  await expect(train({ data: words, task: "regression" })).rejects.toThrow(/"rent" must hold numbers.*line 2/);
});

it("warns when the mean would do as well, and of a column that is the label in other units", async () => {
  const run = async (path) => (await train({ data: path, workers: 3, rounds: 20 })).report.warnings.join("\n");
  expect(await run(tableOf("noise.csv", () => 1000 * random()))).toContain("no better than always answering the mean");
  const twin = writeTable("twin.csv", ["area,yearly,rent", ...flats.map(({ area, rent }) => [area, 12 * rent, rent])]);
  expect(await run(twin)).toContain('"yearly" gives away "rent"');
});
