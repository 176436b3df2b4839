import { getEventListeners } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { planCode } from "../shared/cluster/plan.ts";
import { SCHEME_NAMES } from "../shared/coding/schemes/index.ts";
import { settledJob } from "../shared/job.ts";
import { train, TrainingError } from "./index.ts";
import { readJob } from "./read-job.ts";

const JOB = { data: join(import.meta.dirname, "../cli/testing/version-1/points.csv"), model: "linear", rounds: 10 };
const A = [
  [1, 0, 1],
  [1, 1, 0],
  [0, 1, 1],
];
const B = [
  [0.5, 0, 0.5],
  [1, 1, 0],
  [0, -1, 1],
];
const code = { m: 1, assignment: A, encoding: () => B };

let out;
beforeEach(() => void (out = mkdtempSync(join(tmpdir(), "tabgrad-"))));
afterEach(() => (vi.restoreAllMocks(), rmSync(out, { recursive: true })));

const saved = (name) => new Uint8Array(readFileSync(join(out, name)));
const afterRound = (round, action) => (event) => event.type === "round" && event.record.round === round && action();

it("writes the output folder, tells of each round, and prints nothing", async () => {
  const prints = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, "write"));
  const events = [];
  const { report, files } = await train(JOB, { out, onEvent: (event) => events.push(event) });
  expect(readdirSync(out).sort()).toEqual([...Object.keys(files), "checkpoint.tabgrad"].sort());
  expect(JSON.parse(readFileSync(join(out, "report.json"), "utf8"))).toEqual(report);
  expect(events.filter(({ type }) => type === "round")).toHaveLength(10);
  for (const print of prints) expect(print).not.toHaveBeenCalled();
  expect((await train(report.job)).report).toEqual(report);
});

it.each(SCHEME_NAMES)("takes the job in a report of %s for the same job", async (scheme) => {
  const settle = async (settings) => {
    const { job, design } = await readJob(settings);
    return {
      job: JSON.parse(JSON.stringify(settledJob({ ...job, optimizer: "momentum" }, planCode(job)))),
      design: design.name,
    };
  };
  for (const settings of [{}, { workers: 4 }, { workers: 12 }, { design: "coset:4,3" }, { design: "bibd:7,3" }]) {
    // Not every scheme takes every design.
    const first = await settle({ scheme, ...settings }).catch(() => undefined);
    if (first) expect(await settle(first.job)).toEqual(first);
  }
});

it.each([
  [{ rounds: 0 }, {}, "--rounds must be a whole number"],
  [{ round: 3 }, {}, 'no setting named "round"'],
  [null, {}, "The job must be an object"],
  [{}, { output: "model" }, 'no option named "output"'],
  [{}, { cluster: "tabs" }, 'cluster must be "simulator" or "room"'],
  [{}, { signal: new AbortController() }, "signal must be an AbortSignal"],
  [{ workers: 7 }, { code }, "has 3 seats, but workers is 7"],
  [{}, { code: { ...code, m: 0 } }, "code.m must be"],
  [{}, { code: { ...code, assignment: A.with(1, [1, 2, 0]) } }, "code.assignment[1][1] must be 0 or 1, not 2"],
  [{}, { code: { ...code, m: 2 } }, "m·k = 6 rows"],
])("refuses bad input (%#)", async (job, options, message) => {
  await expect(train(job, options)).rejects.toThrow(message);
});

it("steps as an uncoded run does when the caller's exact code loses a seat", async () => {
  const job = { ...JOB, precision: "float32" };
  const plain = await train({ ...job, scheme: "wait-all", workers: 3 });
  const { report, weights } = await train({ ...job, straggle: "dead:1" }, { code });
  weights.forEach((weight, at) => expect(weight).toBeCloseTo(plain.weights[at], 4));
  expect(report.job).toMatchObject({ scheme: "custom", design: "matrix:101/110/011", workers: 3, load: 2, m: 1 });
});

it("resumes a custom code's checkpoint only with a code, or another scheme", async () => {
  const resume = join(out, "checkpoint.tabgrad");
  await train({ ...JOB, rounds: 4 }, { code, out });
  await expect(train({ rounds: 10 }, { resume })).rejects.toThrow("a program's own code");
  expect((await train({ rounds: 10 }, { resume, code })).weights).toEqual((await train(JOB, { code })).weights);
  expect((await train({ rounds: 5, scheme: "adaptive" }, { resume })).report.rounds).toHaveLength(5);
});

it.each([
  [() => B.slice(1), "it returned 2 rows"],
  [() => B.with(1, [1, 1]), "row 1 has 2"],
  [() => B.with(1, [NaN, 1, 0]), "NaN at B[1][0]"],
  [() => B.with(1, [1, 1, 1]), "seat 2 does not hold shard 1"],
  [async () => B, "an array of rows"],
  [() => JSON.parse(""), "code.encoding failed"],
])("keeps the weights when a code goes bad in round 7 (%#)", async (bad, message) => {
  const changing = { ...code };
  const onEvent = afterRound(6, () => (changing.encoding = bad));
  const error = await train(JOB, { code: changing, out, onEvent }).catch((error) => error);
  expect(error).toBeInstanceOf(TrainingError);
  expect(error.message).toContain(message);
  const { weights, files } = await train({ ...JOB, rounds: 6 }, { code });
  expect([error.result.weights, saved("weights.bin")]).toEqual([weights, files["weights.bin"]]);
});

it("steps with the transformed gradient, and keeps the weights when the transform throws", async () => {
  function transformGradient(gradient, round) {
    if (round === 4) throw new Error("Oops.");
    return gradient.map((value) => 2 * value);
  }
  const { message, result } = await train({ ...JOB, lr: 0.25 }, { transformGradient }).catch((error) => error);
  expect(message).toBe("transformGradient failed in round 4: Oops.");
  expect(result.weights).toEqual((await train({ ...JOB, lr: 0.5, rounds: 3 })).weights);
});

it("keeps the weights when the output cannot be written", async () => {
  mkdirSync(join(out, "weights.bin"));
  const { message, result } = await train(JOB, { out }).catch((error) => error);
  expect([message, result.report.rounds.length]).toEqual([expect.stringContaining("could not be written"), 10]);
});

it("stops at the signal, and lets go of it", async () => {
  const stop = new AbortController();
  const { report } = await train(JOB, { signal: stop.signal, onEvent: afterRound(3, () => stop.abort()) });
  expect([report.ending.reason, report.rounds.length]).toEqual(["stopped", 3]);
  expect(getEventListeners(stop.signal, "abort")).toEqual([]);
});

it("resolves if the signal came first, and leaves an earlier model alone", async () => {
  const { files } = await train(JOB, { out });
  const { report } = await train(JOB, { out, signal: AbortSignal.abort() });
  expect([report.ending.reason, report.rounds, saved("weights.bin")]).toEqual(["stopped", [], files["weights.bin"]]);
});
