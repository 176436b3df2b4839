import { expect, test } from "vitest";
import { planCode } from "../../../shared/cluster/plan.ts";
import type { Report } from "../../../shared/cluster/report.ts";
import { parseJob, settledJob } from "../../../shared/job.ts";
import { raceSequence } from "./race.ts";

function result(runs: Record<string, [seconds: number, accuracy: number]>) {
  const jobs = Object.keys(runs).map((scheme) => parseJob({ scheme }));
  const reports = jobs.map((job) => {
    const [seconds, accuracy] = runs[job.scheme];
    const ending = { reason: accuracy >= 0.9 ? "target" : "rounds" };
    return { job: settledJob({ ...job, optimizer: "momentum" }, planCode(job)), seconds, accuracy, ending } as Report;
  });
  return raceSequence(jobs).comparison?.conclude(reports);
}

test("names the winner, its margin, and a quicker scheme that missed the target", () => {
  expect(result({ "wait-all": [12, 0.9], drop: [1, 0.75], adaptive: [4, 0.91] })).toBe(
    "adaptive reached 90% in 4.0 s, 3.0 times as fast as wait-all (12.0 s); drop ended at 75%, short of the target.",
  );
});

test("says so when no coding won", () => {
  expect(result({ adaptive: [4, 0.9], drop: [2, 0.9] })).toMatch(/^Coding did not win here: drop reached/);
});

test("calls a narrow margin a tie", () => {
  expect(result({ adaptive: [4, 0.9], drop: [4.1, 0.9] })).toContain("about as fast as drop");
});

test("has no winner when nobody reached the target", () => {
  expect(result({ adaptive: [4, 0.8], drop: [2, 0.7] })).toBe(
    "No scheme reached 90%: adaptive ended at 80% and drop ended at 70%.",
  );
});

test.for([
  ["wait-all,drop,adaptive", {}, "low-rank"],
  ["wait-all,adaptive", { compress: "low-rank:2,4" }, "low-rank:2,4"],
  ["wait-all,adaptive", { precision: "int8" }, "none"],
  ["diagonal,adaptive", {}, "none"],
] as const)("gives %s with %o one codec: %s", ([schemes, settings, compress]) => {
  const { turns } = raceSequence(schemes.split(",").map((scheme) => parseJob({ scheme, ...settings })));
  expect(new Set(turns.map(({ job }) => job.compress))).toEqual(new Set([compress]));
  for (const { job } of turns) planCode(job);
});
