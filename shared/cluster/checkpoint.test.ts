import { describe, expect, it } from "vitest";
import { readCheckpoint, writeCheckpoint } from "./checkpoint.ts";
import { classroom } from "./testing/classroom.ts";
import { toyDataset } from "./testing/toy.ts";

async function train(settings, more = {}) {
  const saved = [];
  const residuals = more.resume?.residuals;
  const room = classroom(settings, residuals?.length ? residuals.map((residual) => ({ residual })) : undefined);
  const outcome = await room.train({
    ...room.cluster.repeatable,
    save: async (bytes) => void saved.push(bytes),
    ...more,
  });
  return { ...outcome, saved, room };
}

describe("a resumed run equals an uninterrupted one", () => {
  it.each([
    {},
    { optimizer: "adam", straggle: "random:0.25" },
    { partition: "by-label", straggle: "dead:2", precision: "int8" },
    { pace: 20, straggle: "slow:2x10", localSteps: 3 },
    { scheme: "diagonal", straggle: "random:0.25", precision: "float32" },
    { scheme: "drop", straggle: "dead:2" },
    { compress: "low-rank:1,1", straggle: "dead:2" },
    { compress: "low-rank:1,1", straggle: "random:0.25" },
    { compress: "low-rank:1,1", scheme: "wait-all" },
  ])("with %o", async (settings) => {
    const whole = await train({ ...settings, rounds: 24 });
    const { saved } = await train({ ...settings, rounds: 11 });
    const resumed = await train({ ...settings, rounds: 24 }, { resume: readCheckpoint(saved.at(-1)) });
    expect(resumed.weights).toEqual(whole.weights);
    const essence = ({ rounds }) =>
      rounds.map(({ round, responders, error, loss }) => [round, responders, error, loss]);
    expect(essence(resumed.report)).toEqual(essence(whole.report));
  });

  it("after a stop in mid-round", async () => {
    const room = classroom({});
    let last;
    room.after(7, 8, () => room.cluster.coordinator.stop());
    await room.train({ ...room.cluster.repeatable, save: async (bytes) => void (last = bytes) });
    expect((await train({}, { resume: readCheckpoint(last) })).weights).toEqual((await train({})).weights);
  });
});

it("is saved at the start, every few seconds, and at the end", async () => {
  const { saved } = await train({ scheme: "wait-all", pace: 1000, rounds: 8 });
  expect(saved.map((bytes) => readCheckpoint(bytes).state.round)).toEqual([0, 3, 6, 8]);
});

it("costs one warning when the store fails", async () => {
  const { report, room } = await train({ pace: 500 }, { save: () => Promise.reject(new Error("the disk is full")) });
  expect(report.ending).toEqual({ reason: "rounds" });
  expect(room.notices().match(/No checkpoint could be saved \(the disk is full\)/g)).toHaveLength(1);
});

it("holds the last good weights after the loss diverges", async () => {
  const { saved, weights, report } = await train({ lr: 1e6 });
  expect(report.ending.message).toMatch(/last good weights, from round 0/);
  expect(readCheckpoint(saved.at(-1)).state.weights).toEqual(weights);
  expect(Math.max(...weights.map(Math.abs))).toBe(0);
});

describe("reading", async () => {
  const [, bytes] = (await train({ rounds: 3 })).saved;

  it("gives back what was written", () => {
    expect(readCheckpoint(writeCheckpoint(readCheckpoint(bytes)))).toEqual(readCheckpoint(bytes));
  });

  it.each([
    [bytes.slice(0, -1), /cut short or damaged/],
    [bytes.slice(0, 10), /cut short or damaged/],
    [bytes.with(-40, bytes.at(-40) ^ 1), /cut short or damaged/],
    [bytes.with(8, 4), /version 4, from a newer tabgrad/],
    [new TextEncoder().encode("{}"), /not a tabgrad checkpoint/],
  ])("refuses a bad file (%#)", (bad, message) => {
    expect(() => readCheckpoint(bad)).toThrow(message);
  });

  it("refuses other data", async () => {
    const dataset = { ...toyDataset, train: toyDataset.test };
    await expect(train({}, { resume: readCheckpoint(bytes), dataset })).rejects.toThrow(/made on other data/);
  });
});
