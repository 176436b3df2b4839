import { expect, test } from "vitest";
import { type Proposal, proposeRace, proposeRun, racers, withRacers } from "./draft.ts";

const jobs = ({ sequence }: Proposal) => sequence?.turns.map(({ job }) => job);

test("seats those who are present, unless the settings say how many", () => {
  expect(jobs(proposeRun({}, { present: 12 }))).toMatchObject([{ workers: 12 }]);
  expect(jobs(proposeRun({}, { present: 0 }))).toMatchObject([{ workers: 2 }]);
  expect(jobs(proposeRun({ workers: "5" }, { present: 12 }))).toMatchObject([{ workers: 5 }]);
  expect(proposeRun({ design: "bibd:7,3" }, { present: 12 }).code).toContain("7 seats");
});

test("settings that cannot work together give a reason and nothing to start", () => {
  const { sequence, problem } = proposeRun({ scheme: "wait-all", straggle: "dead:1" }, { present: 5 });
  expect(sequence).toBeUndefined();
  expect(problem).toContain("would wait for ever");
});

test("a race gives m only to the schemes that take it, and one seed to all", () => {
  expect(jobs(proposeRace({ race: "cyclic,fractional,diagonal", m: "3", seed: "9" }, { present: 6 }))).toMatchObject(
    [undefined, undefined, 3].map((m) => ({ m, seed: 9, workers: 6 })),
  );
});

test("a race needs two known schemes", () => {
  expect(racers(withRacers([]))).toEqual([]);
  expect(proposeRace({ race: "drop,drop" }, { present: 6 }).problem).toContain("at least two");
  expect(proposeRace({ race: "drop,magic" }, { present: 6 }).problem).toContain('"magic"');
});

test("nothing starts on MNIST in place of files that are unread or refused", () => {
  const dataProblem = "fruit.csv is still being read.";
  for (const propose of [proposeRun, proposeRace]) {
    expect(propose({}, { present: 3, dataProblem })).toEqual({ problem: dataProblem });
  }
});

test("when devices bring the rows, settings for dealing are ignored", () => {
  const settings = { shards: "devices", scheme: "cyclic", design: "bibd:7,3", rounds: "9" };
  expect(jobs(proposeRun(settings, { present: 4 }))).toMatchObject([{ scheme: "adaptive", workers: 4, rounds: 9 }]);
});

test("the cost of a run includes its compression, where it has any", () => {
  const tradeoff = (settings) => proposeRun(settings, { present: 7 }).tradeoff;
  expect(tradeoff({})).toMatch(/A large model's replies .* low rank.* only once\.$/);
  expect(tradeoff({ scheme: "drop", compress: "low-rank:2,6" })).toMatch(/rank 2 .* rank 6, .* later rounds\.$/);
  for (const plain of [{ compress: "none" }, { precision: "int8" }, { scheme: "drop" }])
    expect(tradeoff(plain)).not.toContain("rank");
  expect(proposeRun({ scheme: "diagonal", compress: "low-rank" }, { present: 7 }).problem).toContain("--compress none");
});
