import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { tabgrad } from "../testing/tabgrad.ts";

const folder = await mkdtemp(join(tmpdir(), "tabgrad-inspect-"));
const path = join(folder, "pets.txt");
await writeFile(path, `pet,\x1B[31mmass\n${"cat,4\ndog,20\n".repeat(5)}cat,NA\n`);
afterAll(() => rm(folder, { recursive: true }));
afterEach(() => vi.restoreAllMocks());

test("prints the summary as one JSON value", async () => {
  const { stdout } = await tabgrad(["inspect", path, "--label", "pet", "--json"]);
  expect(JSON.parse(stdout)).toMatchObject({ rows: 11, classes: { cat: 6, dog: 5 }, missing: 1 });
});

test("lets no header steer the terminal", async () => {
  const { stdout, stderr } = await tabgrad(["inspect", path, "--label", "1"]);
  expect(stdout).toMatch(/mass +numbers/);
  expect(stdout + stderr).not.toContain("\x1B");
});

test("exits with 2 for a missing label column", async () => {
  expect(await tabgrad(["inspect", path, "--label", "kind"])).toMatchObject({ status: 2, stdout: "" });
});
