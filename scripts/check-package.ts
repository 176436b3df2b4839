// Installs the package outside the checkout, from `npm pack` and from the git URL of the last commit, and trains with
// each. An argument names a program to run the training under, such as .ci/private-network.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Report } from "../shared/cluster/report.ts";

const ROOT = resolve(import.meta.dirname, "..");
const ROUNDS = 20;
const JOB = `--workers 3 --model linear --backend wasm --rounds ${ROUNDS}`.split(" ");
/** Guessing gets 0.1. */
const LEAST_ACCURACY = 0.6;
const STEP_MS = 600_000;
const LIBRARY_USER = `
import { buildCode, sweep } from "tabgrad";
const code = buildCode({ scheme: "hadamard", design: "coset:7,3" });
const [{ max, upperBound }] = sweep(code, { stragglers: [2], trials: 5, seed: 1 });
if (upperBound === null || max > upperBound) throw new Error("The library's bound does not hold.");
// @ts-expect-error The types are real ones: they know the schemes.
export const misspelt = () => buildCode({ scheme: "diagonl" });
`;
const TRAINING_USER = `
import { train, TrainingError } from "tabgrad/training";
export async function again(): Promise<number> {
  const { report } = await train({ rounds: 1 }, { onEvent: (event) => event.type === "room" && event.joinUrl.length });
  return (await train(report.job, { transformGradient: (gradient) => gradient })).report.rounds[0].loss;
}
export const kept = (error: TrainingError): Float32Array => error.result.weights;
// @ts-expect-error The types know the settings.
export const misspelt = () => train({ optimizer: "adamm" });
`;

/** On Windows, npm and the commands that it links are batch files, which only a shell can start. */
const NPM = process.env.npm_execpath ? [process.execPath, process.env.npm_execpath] : ["npm"];
const TSC = [process.execPath, join(ROOT, "node_modules/typescript/bin/tsc")];
const RUN_EXAMPLES = [process.execPath, join(ROOT, "scripts/run-examples.js")];

const wrapper = process.argv.slice(2).map((path) => resolve(path));
const scratch = mkdtempSync(join(tmpdir(), "tabgrad-package-"));

function run(cwd: string, [command, ...args]: string[]): void {
  execFileSync(command, args, { cwd, stdio: "inherit", timeout: STEP_MS });
}

function installedCommand(project: string): string[] {
  if (process.platform !== "win32") return [join(project, "node_modules/.bin/tabgrad")];
  return [process.execPath, join(project, "node_modules/tabgrad/dist/cli/main.js")];
}

function pack(): string {
  run(ROOT, [...NPM, "pack", "--loglevel=warn", "--pack-destination", scratch]);
  return join(scratch, readdirSync(scratch)[0]);
}

/** Compiles users' programs against the package's types, and runs the library's with TensorFlow.js taken away. */
function checkLibrary(project: string): void {
  writeFileSync(join(project, "user.mts"), LIBRARY_USER);
  writeFileSync(join(project, "trainer.mts"), TRAINING_USER);
  run(project, [...TSC, "--strict", "--module", "nodenext", "user.mts", "trainer.mts"]);
  rmSync(join(project, "node_modules/@tensorflow"), { recursive: true });
  run(project, [process.execPath, "user.mjs"]);
}

/** Nothing listens on port 0, so it gets as far as loading WebRTC and calling the server. */
function checkJoin(project: string): void {
  const [command, ...args] = [...installedCommand(project), "join", "http://127.0.0.1:0/join/ABCDEF"];
  const { status, stderr } = spawnSync(command, args, { timeout: STEP_MS });
  assert.equal(status, 2);
  assert.match(String(stderr), /^error: The server .* does not answer/);
}

function check(source: string, { examples = false } = {}): void {
  console.log(`Installing ${source}`);
  const project = mkdtempSync(join(scratch, "project-"));
  writeFileSync(join(project, "package.json"), "{}");
  run(project, [...NPM, "install", "--prefer-offline", "--no-audit", "--no-fund", source]);
  run(project, [...wrapper, ...installedCommand(project), "run", ...JOB, "--out", "out"]);

  const report = JSON.parse(readFileSync(join(project, "out/report.json"), "utf8")) as Report;
  assert.equal(report.rounds.length, ROUNDS);
  assert.ok(report.accuracy > LEAST_ACCURACY, `The accuracy is only ${report.accuracy}.`);
  assert.ok(existsSync(join(project, "out/model.json")), "There is no model.json.");
  checkJoin(project);
  if (examples) run(project, [...wrapper, ...RUN_EXAMPLES, join(project, "node_modules/tabgrad")]);
  checkLibrary(project);
}

try {
  check(pack(), { examples: true });
  check(`git+${pathToFileURL(ROOT).href}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
