import { describe, expect, it } from "vitest";
import { readCheckpoint } from "./checkpoint.ts";
import { classroom, descend, FULL_BATCH, relativeDistance } from "./testing/classroom.ts";
import { toyEvaluate } from "./testing/toy.ts";

async function train(room, more) {
  let saved;
  const result = await room.train({ save: async (bytes) => void (saved = readCheckpoint(bytes)), ...more });
  return { ...result, saved };
}

function expectWholeRun({ report, weights, saved }) {
  expect(report.ending).toEqual({ reason: "rounds" });
  expect(report.rounds).toHaveLength(20);
  expect(relativeDistance(weights, descend(20))).toBeLessThan(1e-5);
  expect(saved.state.weights).toEqual(weights);
}

describe("the run and its weights outlast", () => {
  it.each([
    () => Promise.reject(new Error("out of memory")),
    () => {
      throw new Error("out of memory");
    },
  ])("evaluations that all fail (%#), with one warning", async (evaluate) => {
    const room = classroom(FULL_BATCH);
    const result = await train(room, { evaluate });
    expectWholeRun(result);
    expect(result.report.accuracy).toBeNaN();
    expect(room.notices().match(/accuracy could not be measured \(out of memory\)/g)).toHaveLength(1);
  });

  it("one evaluation that fails, and later ones are still made", async () => {
    let calls = 0;
    const evaluate = (weights) => (++calls === 2 ? Promise.reject(new Error("busy")) : toyEvaluate(weights));
    const result = await train(classroom(FULL_BATCH), { evaluate });
    expectWholeRun(result);
    expect(result.report.accuracy).toBeGreaterThan(0.9);
  });

  it("a listener that throws at every event", async () => {
    const room = classroom(FULL_BATCH);
    room.onEvent = () => {
      throw new Error("the chart broke");
    };
    expectWholeRun(await train(room));
    expect(room.notices().match(/the chart broke/g)).toHaveLength(1);
  });
});

it("a failure in the loop itself ends the run with what it had learned", async () => {
  let rounds = 0;
  const beforeRound = async () => {
    if (++rounds > 5) throw new Error("no memory left");
  };
  const { report, weights, saved } = await train(classroom(FULL_BATCH), { beforeRound });
  expect(report.ending).toEqual({ reason: "failed", message: expect.stringMatching(/no memory left/) });
  expect(relativeDistance(weights, descend(5))).toBeLessThan(1e-5);
  expect(saved.state.round).toBe(5);
});

it("no event carries a device's token", async () => {
  const room = classroom({ rounds: 3 });
  room.after(1, 0, () => room.cluster.coordinator.remove(0));
  await room.train();
  for (const { identity } of room.devices) expect(JSON.stringify(room.events)).not.toContain(identity.token);
});
