import { cp, mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { differences, readJson, readWeights, shapeOf, VERSION_1 } from "./testing/released.ts";
import { tabgrad } from "./testing/tabgrad.ts";

/** Sums of float32 values depend on their order and on the backend. */
const FLOAT32_TOLERANCE = 1e-5;
/** Lines that the first release refused, each with the flag under which it is still refused. */
const NOW_ACCEPTED = { "inspect points.csv --label 1 --json": " --task classification" };
const HOME = process.cwd();

// The recorded lines and checkpoints name their files by relative paths, so each test runs in a copy of the folder.
let folder;
beforeEach(async () => {
  folder = await mkdtemp(join(tmpdir(), "tabgrad-"));
  await cp(VERSION_1, folder, { recursive: true });
  process.chdir(folder);
  vi.spyOn(console, "log").mockImplementation((text) => process.stdout.write(`${text}\n`));
  vi.spyOn(console, "error").mockImplementation((text) => process.stderr.write(`${text}\n`));
});
afterEach(async () => {
  vi.restoreAllMocks();
  process.chdir(HOME);
  await rm(folder, { recursive: true });
});

const run = (line) => tabgrad(line.split(" "));

it.each(Object.entries(readJson(VERSION_1, "flags.json")))("%s still parses every flag", async (command, flags) => {
  // The parser stops at the first flag that it does not know, so it names the last only if it knows the others.
  const { status, stderr } = await run(`${command} ${flags.join(" ")} --no-such-flag`);
  expect([status, stderr]).toEqual([2, expect.stringContaining("unknown option '--no-such-flag'")]);
});

it.each(readJson(VERSION_1, "commands.json").map((recorded) => [recorded.line, recorded]))(
  "answers as the first release did: %s",
  async (line, { status, blames, json, shape }) => {
    const result = await run(line + (NOW_ACCEPTED[line] ?? ""));
    expect(result.status, result.stderr).toBe(status);
    if (blames) expect(result.stderr.slice(result.stderr.indexOf("error:"))).toContain(blames);
    else expect(result.stdout).not.toBe("");
    if (json) expect(differences(JSON.parse(result.stdout), json, FLOAT32_TOLERANCE)).toEqual([]);
    if (shape) expect(differences(shapeOf(JSON.parse(result.stdout)), shape)).toEqual([]);
  },
);

it.each(Object.entries(readJson(VERSION_1, "resumed.json")))(
  "resumes the %s checkpoint to the first release's weights, and writes the same files",
  async (name, { line, ...recorded }) => {
    const { status, stderr } = await run(`${line} --out resumed`);
    expect(status, stderr).toBe(0);
    const [before, after] = [name, "resumed"].map((out) => readJson(out, "report.json"));
    const losses = after.rounds.map(({ loss }) => loss);
    const resumed = { weights: readWeights("resumed"), losses, accuracy: after.accuracy };
    expect(differences(resumed, recorded, FLOAT32_TOLERANCE)).toEqual([]);

    for (const history of ["rounds", "evaluations"]) {
      expect(after[history].slice(0, before[history].length)).toMatchObject(before[history]);
    }
    expect(after.job).toMatchObject({ ...before.job, rounds: 12, precision: "float32" });
    expect(differences(shapeOf(after), shapeOf(before))).toEqual([]);
    expect(await readdir("resumed")).toEqual(expect.arrayContaining(await readdir(name)));
    for (const file of ["model.json", "preprocessing.json"]) {
      expect(differences(readJson("resumed", file), readJson(name, file))).toEqual([]);
    }
    for (const file of ["rounds.csv", "accuracy.csv"]) {
      const columns = async (out) => (await readFile(join(out, file), "utf8")).split(/\r?\n/)[0].split(",");
      const released = await columns(name);
      expect((await columns("resumed")).slice(0, released.length)).toEqual(released);
    }
  },
);
