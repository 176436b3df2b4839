import { expect, test } from "vitest";
import { parseJob } from "../../../job.ts";
import { VirtualClock } from "../../../link/virtual-clock.ts";
import { initialState } from "../../training-state.ts";
import { EvaluationScheduler } from "./evaluation.ts";

/** The rounds that are evaluated, when each takes 100 ms and accuracy is round ÷ 1000. */
async function evaluatedRounds({ evaluationMs, target }) {
  const clock = new VirtualClock();
  const sleep = (ms) => new Promise((resolve) => clock.after(ms, resolve));
  const evaluate = ([round]) => sleep(evaluationMs).then(() => ({ accuracy: round / 1000, loss: 1, perClass: [] }));
  const scheduler = new EvaluationScheduler({ clock, target, evaluate, earlier: [], emit() {}, onTarget() {} });
  for (let round = 0; round <= 90; round++) {
    scheduler.evaluateIfDue({ ...initialState(parseJob({ optimizer: "sgd" }), Float32Array.of(round), 0.1), round });
    await clock.run(sleep(100));
  }
  return scheduler.records.map(({ round }) => round);
}

test("a quick evaluation takes an eighth of the time, and a slow one a quarter", async () => {
  expect(await evaluatedRounds({ evaluationMs: 250 })).toEqual([0, 20, 40, 60, 80]);
  expect(await evaluatedRounds({ evaluationMs: 1000 })).toEqual([0, 40, 80]);
});

test("near the target it leaves no gap, and finds the first fifth round that passes", async () => {
  expect(await evaluatedRounds({ evaluationMs: 250, target: 0.049 })).toEqual([0, 20, 40, 45, 50]);
});
