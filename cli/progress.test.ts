import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { range } from "../shared/lists.ts";
import { Progress } from "./progress.ts";

const job = { model: "mlp", data: "mnist", scheme: "diagonal", workers: 7, rounds: 50 };
const round = (number) => ({ type: "round", record: { round: number, loss: 0.5, ms: 20, responders: [0, 2] } });

function started(terminal = {}) {
  const written = [];
  const progress = new Progress({ ...terminal, write: (text) => written.push(text) });
  progress.show({ type: "plan", plan: { job, design: "bibd:7,3", parameters: 10 } });
  written.length = 0;
  return { progress, written };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it("gives a log a few plain lines, and the last round among them", () => {
  const { progress, written } = started();
  for (const index of range(50)) progress.show(round(index + 1));
  progress.show({ type: "evaluation", record: { accuracy: 0.9312 } });
  progress.close();
  expect(written).toEqual([
    "Round 1/50  loss 0.500  2/7 answered  20 ms\n",
    "Round 50/50  loss 0.500  accuracy 93.12%  2/7 answered  20 ms\n",
  ]);
});

it("shows what holds a run up even when no event follows", () => {
  const { progress, written } = started();
  progress.show(round(1));
  progress.show({ type: "phase", phase: "waiting", detail: "No workers are left." });
  vi.runAllTimers();
  expect(written.at(-1)).toBe("No workers are left.\n");
});

it("keeps a terminal's status on one line, below the notices", () => {
  const { progress, written } = started({ isTTY: true, columns: 11 });
  progress.show(round(1));
  progress.show({ type: "notice", message: "Otter left." });
  expect(written).toEqual(["\r\x1b[KRound 1/50", "\r\x1b[KOtter left.\nRound 1/50"]);
});

it("strips control codes and line breaks from other people's text", () => {
  const { progress, written } = started();
  progress.show({ type: "notice", message: "\x1b[31mOtter\r\nJoin:\u202eleft" });
  expect(written).toEqual(["Otter Join: left\n"]);
});
