import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { range } from "../shared/lists.ts";
import { TerminalReporter } from "./terminal-reporter.ts";

const job = { model: "mlp", data: "mnist", scheme: "diagonal", workers: 7, rounds: 50 };
const round = (number) => ({ type: "round", record: { round: number, loss: 0.5, ms: 20, responders: [0, 2] } });

function started(terminal = {}) {
  const written = [];
  const reporter = new TerminalReporter({ ...terminal, write: (text) => written.push(text) });
  reporter.show({ type: "plan", plan: { job, design: "bibd:7,3", parameters: 10 } });
  written.length = 0;
  return { reporter, written };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it("gives a log a few plain lines, and the last round among them", () => {
  const { reporter, written } = started();
  for (const index of range(50)) reporter.show(round(index + 1));
  reporter.show({ type: "evaluation", record: { accuracy: 0.9312 } });
  reporter.close();
  expect(written).toEqual([
    "Round 1/50  loss 0.500  2/7 answered  20 ms\n",
    "Round 50/50  loss 0.500  accuracy 93.12%  2/7 answered  20 ms\n",
  ]);
});

it("shows what holds a run up even when no event follows", () => {
  const { reporter, written } = started();
  reporter.show(round(1));
  reporter.show({ type: "phase", phase: "waiting", detail: "No workers are left." });
  vi.runAllTimers();
  expect(written.at(-1)).toBe("No workers are left.\n");
});

it("keeps a terminal's status on one line, below the notices", () => {
  const { reporter, written } = started({ isTTY: true, columns: 11 });
  reporter.show(round(1));
  reporter.show({ type: "notice", message: "Otter left." });
  expect(written).toEqual(["\r\x1b[KRound 1/50", "\r\x1b[KOtter left.\nRound 1/50"]);
});

it("strips control codes and line breaks from other people's text", () => {
  const { reporter, written } = started();
  reporter.show({ type: "notice", message: "\x1b[31mOtter\r\nJoin:\u202eleft" });
  expect(written).toEqual(["Otter Join: left\n"]);
});

it("prints the join link, a change of it, and warnings", () => {
  const { reporter, written } = started();
  reporter.show({ type: "warning", message: "A column is constant." });
  for (const joinUrl of ["http://a/join/X", "http://b/join/X"]) reporter.show({ type: "room", joinUrl });
  expect(written).toEqual([
    "warning: A column is constant.\n",
    "Join: http://a/join/X\n",
    "The network has changed. Workers now join at http://b/join/X\n",
  ]);
});
