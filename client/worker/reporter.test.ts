import { expect, test } from "vitest";
import { Reporter } from "./reporter.ts";

const TASK = { shape: [1], classes: ["a"] };

function watch() {
  const [told, timers] = [[], new Set<() => void>()];
  const clock = { now: () => 0, after: (_, action) => (timers.add(action), () => timers.delete(action)) };
  const held = [{ features: new Float32Array(2), labels: new Uint16Array(2) }];
  const reporter = new Reporter(
    clock,
    () => held,
    (news) => told.push(news),
  );
  reporter.setWatched(true);
  const note = (change) => reporter.note({ state: "training", task: TASK, ...change });
  return { reporter, told, note, wait: () => [...timers].forEach((action) => action()) };
}

test("tells a new state at once, and of many rounds only the last, without the sample again", () => {
  const { told, note, wait } = watch();
  for (let round = 0; round <= 100; round++) note({ round });
  wait();
  expect(told.map(({ status, sample }) => [status.round, sample?.classCounts])).toEqual([
    [0, [2]],
    [100, undefined],
  ]);
});

test("tells a hidden page nothing, and catches it up when it is shown", () => {
  const { reporter, told, note, wait } = watch();
  reporter.setWatched(false);
  note({ round: 1 });
  note({ state: "idle", round: 9 });
  wait();
  expect(told).toEqual([]);
  reporter.setWatched(true);
  expect(told).toMatchObject([{ status: { state: "idle", round: 9 }, sample: { task: TASK } }]);
});

test("gives the page no sample while devices bring the rows", () => {
  const { told, note } = watch();
  note({ invited: false });
  note({ invited: true });
  note({ invited: false });
  expect(told.map(({ sample }) => sample?.classCounts)).toEqual([[2], undefined, [2]]);
  expect(told[1]).toHaveProperty("sample");
});
