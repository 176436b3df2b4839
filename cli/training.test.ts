import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { trainInTerminal } from "./training.ts";

let out;

function output(ending, files = { "model.json": Buffer.from("{}") }) {
  const report = { ending, job: { rounds: 9, targetAccuracy: null }, accuracy: 0.5, seconds: 1, rounds: [] };
  return { report, files: { ...files, "report.json": JSON.stringify(report) } };
}

const savedReport = () => JSON.parse(readFileSync(join(out, "report.json"), "utf8"));

beforeEach(() => {
  out = mkdtempSync(join(tmpdir(), "tabgrad-test-"));
  vi.spyOn(console, "log").mockReturnValue();
  vi.spyOn(console, "error").mockReturnValue();
  vi.spyOn(process.stderr, "write").mockReturnValue(true);
});

afterEach(() => {
  vi.restoreAllMocks();
  rmSync(out, { recursive: true });
});

it("writes the model and the report, and prints one JSON value", async () => {
  await trainInTerminal({ out, json: true }, async () => output({ reason: "rounds" }));
  expect(readdirSync(out).sort()).toEqual(["model.json", "report.json"]);
  expect(console.log.mock.calls.map(([text]) => JSON.parse(text))).toEqual([savedReport()]);
});

it("saves a failed run, then fails with its message", async () => {
  const failed = output({ reason: "failed", message: "The loss diverged." });
  await expect(trainInTerminal({ out }, async () => failed)).rejects.toThrow("The loss diverged.");
  expect(savedReport()).toEqual(failed.report);
});

it("stops at Ctrl-C, and still saves", async () => {
  const training = trainInTerminal({ out }, async (_, signal) => {
    setImmediate(() => process.emit("SIGINT"));
    await once(signal, "abort");
    return output({ reason: "stopped" });
  });
  await expect(training).rejects.toThrow("Stopped after 0 of 9 rounds.");
  expect(savedReport().ending.reason).toBe("stopped");
});

it("leaves the earlier files whole when a new one cannot be written", async () => {
  await trainInTerminal({ out }, async () => output({ reason: "rounds" }));
  const files = { "model.json": Buffer.from("new"), "no-folder/weights.bin": Buffer.alloc(1) };
  await expect(trainInTerminal({ out }, async () => output({ reason: "target" }, files))).rejects.toThrow("ENOENT");
  expect(readFileSync(join(out, "model.json"), "utf8")).toBe("{}");
  expect(readdirSync(out).sort()).toEqual(["model.json", "report.json"]);
});
