import { expect, test } from "vitest";
import { StatusThrottle } from "./status-throttle.ts";

const TASK = { shape: [1], classes: ["a"] };

function watch() {
  const [sent, timers] = [[], new Set<() => void>()];
  const clock = { now: () => 0, after: (_, action) => (timers.add(action), () => timers.delete(action)) };
  const held = [{ features: new Float32Array(2), labels: new Uint16Array(2) }];
  const throttle = new StatusThrottle(
    clock,
    () => held,
    (update) => sent.push(update),
  );
  throttle.setVisible(true);
  const note = (change) => throttle.note({ state: "training", task: TASK, ...change });
  return { throttle, sent, note, wait: () => [...timers].forEach((action) => action()) };
}

test("tells a new state at once, and of many rounds only the last, without the sample again", () => {
  const { sent, note, wait } = watch();
  for (let round = 0; round <= 100; round++) note({ round });
  wait();
  expect(sent.map(({ status, sample }) => [status.round, sample?.classCounts])).toEqual([
    [0, [2]],
    [100, undefined],
  ]);
});

test("tells a hidden page nothing, and catches it up when it is shown", () => {
  const { throttle, sent, note, wait } = watch();
  throttle.setVisible(false);
  note({ round: 1 });
  note({ state: "idle", round: 9 });
  wait();
  expect(sent).toEqual([]);
  throttle.setVisible(true);
  expect(sent).toMatchObject([{ status: { state: "idle", round: 9 }, sample: { task: TASK } }]);
});

test("gives the page no sample while devices bring the rows", () => {
  const { sent, note } = watch();
  note({ invited: false });
  note({ invited: true });
  note({ invited: false });
  expect(sent.map(({ sample }) => sample?.classCounts)).toEqual([[2], undefined, [2]]);
  expect(sent[1]).toHaveProperty("sample");
});
