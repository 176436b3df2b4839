import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { writeOutput } from "./output.ts";

it("leaves the earlier files whole when a new one cannot be written", async () => {
  const out = mkdtempSync(join(tmpdir(), "tabgrad-"));
  onTestFinished(() => rmSync(out, { recursive: true }));
  await writeOutput(out, { files: { "model.json": "{}" } });
  const files = { "model.json": "new", "no-folder/weights.bin": Buffer.alloc(1) };
  await expect(writeOutput(out, { files })).rejects.toThrow("ENOENT");
  expect(readFileSync(join(out, "model.json"), "utf8")).toBe("{}");
  expect(readdirSync(out)).toEqual(["model.json"]);
});
