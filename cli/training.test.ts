import { once } from "node:events";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { trainInTerminal } from "./training.ts";

const job = { rounds: 9, targetAccuracy: 0.9, model: "mlp" };
const report = { accuracy: 0.5 };

function finish(emit, summary) {
  emit({ type: "plan", plan: { job, design: "bibd:7,3", parameters: 10 } });
  emit({ type: "ended", ending: { reason: "target" }, accuracy: 0.5, round: 3, seconds: 1, ...summary });
  emit({ type: "saved", folder: "model" });
  return { report };
}

const ending = (summary, flags) => trainInTerminal({ out: "model", ...flags }, async (emit) => finish(emit, summary));
const printed = (stream) => console[stream].mock.calls.flat();

beforeEach(() => {
  vi.spyOn(console, "log").mockReturnValue();
  vi.spyOn(console, "error").mockReturnValue();
  vi.spyOn(process.stderr, "write").mockReturnValue(true);
});
afterEach(() => vi.restoreAllMocks());

it("prints the report as one JSON value", async () => {
  await ending({}, { json: true });
  expect(printed("log").map((text) => JSON.parse(text))).toEqual([report]);
});

it("prints a failed run's result from its events, then fails with its message", async () => {
  await expect(ending({ ending: { reason: "failed", message: "It diverged." } })).rejects.toThrow("It diverged.");
  expect(printed("log")).toEqual(["Test accuracy 50.00% after 3 rounds in 1.0 s."]);
  expect(printed("error")).toEqual(["Wrote the model and report.json to model"]);
});

it("says so when accuracy could not be measured, and does not claim that the target was missed", async () => {
  await ending({ ending: { reason: "rounds" }, accuracy: NaN });
  expect(printed("log")).toEqual(["Test accuracy could not be measured after 3 rounds in 1.0 s."]);
  expect(printed("error")).toHaveLength(1);
});

it("stops at Ctrl-C", async () => {
  const training = trainInTerminal({}, async (emit, signal) => {
    setImmediate(() => process.emit("SIGINT"));
    await once(signal, "abort");
    return finish(emit, { ending: { reason: "stopped" } });
  });
  await expect(training).rejects.toThrow("Stopped after 3 of 9 rounds.");
});
