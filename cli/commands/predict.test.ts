import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, it, vi } from "vitest";
import { holdOut } from "../../shared/data/split.ts";
import { parseJob } from "../../shared/job.ts";
import { mean, range } from "../../shared/lists.ts";
import { seededRandom } from "../../shared/random.ts";
import { prepareOutput, writeOutput } from "../../training/output.ts";
import { simulate } from "../../training/simulation.ts";
import { throughSnippet } from "../../training/testing/snippet.ts";
import { tabgrad } from "../testing/tabgrad.ts";

const root = mkdtempSync(join(tmpdir(), "tabgrad-test-"));
const at = (...names) => join(root, ...names);
const random = seededRandom("plants");
const KINDS = ["=fern", "moss"];
const plants = range(200).map((row) => ({
  kind: KINDS[row % 2],
  height: row % 9 === 0 ? null : Math.round(500 + 30 * (row % 2) + 60 * random()),
  soil: row % 13 === 0 ? null : ["clay", "peat", "Sand"][(row % 2) + Math.round(random())],
}));
const reportIn = (folder) => JSON.parse(readFileSync(at(folder, "report.json"), "utf8"));

function writeTable(name, columns, rows) {
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column] ?? "NA"))];
  writeFileSync(at(name), lines.join("\n"));
}

const train = (...flags) => tabgrad(["simulate", "--label", "kind", "--rounds", "10", ...flags]);

beforeAll(async () => {
  writeTable("plants.csv", ["kind", "height", "soil"], plants);
  writeTable("new.csv", ["soil", "height"], plants);
  expect(await train("--data", at("plants.csv"), "--out", at("table"))).toMatchObject({ status: 0 });
});
afterEach(() => vi.restoreAllMocks());
afterAll(() => rmSync(root, { recursive: true }));

it("gives a table the report's accuracy, and the snippet agrees on every row", async () => {
  const rows = JSON.parse((await tabgrad(["predict", at("table"), at("new.csv"), "--json"])).stdout);
  const { test } = holdOut(Uint16Array.from(plants, ({ kind }) => KINDS.indexOf(kind)));
  expect(mean(test.map((row) => Number(rows[row].label === plants[row].kind)))).toBe(reportIn("table").accuracy);
  const close = rows.map(({ label, confidence }) => ({ label, confidence: expect.closeTo(confidence, 5) }));
  expect(throughSnippet(at("table"), plants)).toEqual(close);
});

it("gives images the report's accuracy through the snippet", async () => {
  const images = range(200).map((row) =>
    range(64).map((pixel) => Math.floor(random() * (pixel % 2 === row % 2 ? 256 : 220))),
  );
  const rows = { features: Uint8Array.from(images.flat()), labels: Uint16Array.from(images, (_, row) => row % 2) };
  const dataset = { name: "stripes", task: { shape: [8, 8, 1], classes: KINDS }, train: rows, test: rows };
  await prepareOutput(at("images"));
  await writeOutput(at("images"), await simulate(parseJob({ rounds: 5, model: "linear" }), { dataset }));
  const hits = throughSnippet(at("images"), images).map(({ label }, row) => Number(label === KINDS[row % 2]));
  expect(mean(hits)).toBe(reportIn("images").accuracy);
});

it("goes on from a model that it wrote", async () => {
  await train("--data", at("plants.csv"), "--model", at("table", "model.json"), "--out", at("again"));
  expect(reportIn("again").evaluations[0].loss).toBe(reportIn("table").evaluations.at(-1).loss);
});

it("keeps a class's name from being a formula", () => {
  expect(readFileSync(at("table", "accuracy.csv"), "utf8")).toContain(`"'=fern"`);
});

it("names a file with fewer rows than shards", async () => {
  writeTable("few.csv", ["kind", "height"], plants.slice(1, 7));
  const { status, stderr } = await train("--data", at("few.csv"));
  expect([status, stderr]).toEqual([2, expect.stringMatching(/few.csv has \d training rows, fewer than the 7/)]);
});

it.each([
  ["weights.bin", (bytes) => bytes.subarray(8), "cut short"],
  ["model.json", (bytes) => bytes.subarray(0, 99), "cut short"],
  ["preprocessing.json", () => '{"version":4}', "Upgrade tabgrad"],
  ["preprocessing.json", () => "[]", "not as tabgrad writes it"],
])("refuses a folder with a bad %s", async (name, spoil, message) => {
  cpSync(at("table"), at("bad"), { recursive: true });
  writeFileSync(at("bad", name), spoil(readFileSync(at("bad", name))));
  const { status, stderr } = await tabgrad(["predict", at("bad"), at("new.csv")]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
