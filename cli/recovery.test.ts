import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { readCheckpoint } from "../shared/cluster/checkpoint.ts";
import { tabgrad } from "./testing/tabgrad.ts";

/** Written by the first release with version 1. It must open for ever, and is never made again. */
const VERSION_1 = join(import.meta.dirname, "testing/version-1");
const DATA = join(VERSION_1, "points.csv");

let folder;
beforeEach(async () => void (folder = await mkdtemp(join(tmpdir(), "tabgrad-"))));
afterEach(() => (vi.restoreAllMocks(), rm(folder, { recursive: true })));

const at = (...names) => join(folder, ...names);
const simulate = (line, out, ...more) =>
  tabgrad(["simulate", ...line.split(" "), "--data", DATA, "--out", at(out), ...more]);

it("resumes to the very weights of an uninterrupted run", async () => {
  const job = "--workers 4 --straggle random:0.25 --optimizer adam";
  await simulate(`${job} --rounds 12`, "whole");
  await simulate(`${job} --rounds 5`, "parts");
  const { status, stderr } = await simulate("--rounds 12", "parts", "--resume", at("parts", "checkpoint.tabgrad"));
  expect([status, stderr]).toEqual([0, expect.stringContaining("Going on from round 5")]);
  expect(await readFile(at("parts", "weights.bin"))).toEqual(await readFile(at("whole", "weights.bin")));
});

it("opens a version 1 checkpoint whole, and goes on from it", async () => {
  const path = join(VERSION_1, "checkpoint.tabgrad");
  const { job, state, rounds, evaluations } = readCheckpoint(await readFile(path));
  expect(job).toMatchObject({ model: "linear", optimizer: "adam", workers: 3, seed: 7 });
  expect([state.round, state.optimizer.steps, state.optimizer.moments.length, state.weights.length]).toEqual([
    10, 10, 2, 6,
  ]);
  expect([rounds.length, evaluations.length]).toEqual([10, 3]);

  expect((await simulate("--rounds 12", "on", "--resume", path)).status).toBe(0);
  const report = JSON.parse(await readFile(at("on", "report.json"), "utf8"));
  expect(report.rounds.slice(0, 10)).toEqual(rounds);
  expect(report.rounds).toHaveLength(12);
});

it("opens a version 2 checkpoint with its residuals, and goes on as if it had never stopped", async () => {
  const path = join(VERSION_1, "../version-2/checkpoint.tabgrad");
  const { job, state, residuals } = readCheckpoint(await readFile(path));
  expect([job.compress, state.round, residuals.map(({ length }) => length)]).toEqual(["low-rank", 5, [6, 6, 6]]);
  await simulate("--rounds 9", "resumed", "--resume", path);
  await simulate("--model linear --workers 3 --compress low-rank --rounds 9", "whole");
  expect(await readFile(at("resumed", "weights.bin"))).toEqual(await readFile(at("whole", "weights.bin")));
});

it("opens a version 3 checkpoint with what it has spent, and counts on from there", async () => {
  const path = join(VERSION_1, "../version-3/checkpoint.tabgrad");
  const { job, state, ledger } = readCheckpoint(await readFile(path));
  expect([job.secure, job.privacy, state.round, ledger.spent[0].steps]).toEqual([true, 3, 5, 5]);
  expect((await simulate("--rounds 9", "refused", "--resume", path)).stderr).toMatch(/has spent ε = 3.00/);
  expect((await simulate("--rounds 9 --privacy 8", "on", "--resume", path)).status).toBe(0);
  const { rounds, privacy } = JSON.parse(await readFile(at("on", "report.json"), "utf8"));
  expect(rounds).toHaveLength(9);
  expect(privacy.epsilon).toBeGreaterThan(3);
});

it("moves an earlier run's checkpoint aside rather than lose it", async () => {
  await simulate("--rounds 3", "out");
  const earlier = await readFile(at("out", "checkpoint.tabgrad"));
  await simulate("--rounds 1", "out");
  expect(await readFile(at("out", "checkpoint.previous.tabgrad"))).toEqual(earlier);
});

it.each([
  ["a cut file", (bytes) => bytes.subarray(0, 500), [], /cut short/],
  ["a foreign file", () => Buffer.from("hello"), [], /not a tabgrad checkpoint/],
  ["a newer file", (bytes) => bytes.with(8, 9), [], /newer tabgrad/],
  ["other data", (bytes) => bytes, ["--label", "side"], /made on other data/],
  ["another optimiser", (bytes) => bytes, ["--optimizer", "sgd"], /--optimizer adam, which cannot change/],
])("refuses %s, and leaves the checkpoint untouched", async (_, change, flags, message) => {
  const bytes = Buffer.from(change(await readFile(join(VERSION_1, "checkpoint.tabgrad"))));
  await writeFile(at("checkpoint.tabgrad"), bytes);
  const { status, stderr } = await simulate("--rounds 12", ".", "--resume", at("checkpoint.tabgrad"), ...flags);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(await readFile(at("checkpoint.tabgrad"))).toEqual(bytes);
});
