// Runs the examples of the package in the folder that is given, with workers for the one that opens a room.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";

const [, , root] = process.argv;
const LIMITS = { timeout: 120_000, killSignal: "SIGKILL" };
/** Guessing gets 0.1. */
const LEAST_ACCURACY = 0.6;

function checkAccuracy(line) {
  console.log(line);
  assert.ok(Number(/^Accuracy (\S+)/.exec(line)?.[1]) > LEAST_ACCURACY, "The example did not learn.");
}

function start(script, args, stdio) {
  return spawn(process.execPath, [join(root, script), ...args], { ...LIMITS, stdio });
}

checkAccuracy(String(execFileSync(process.execPath, [join(root, "examples/custom-code.js")], LIMITS)).trim());

const room = start("examples/room.js", [], ["ignore", "pipe", "inherit"]);
const exit = once(room, "exit");
const workers = [];
try {
  let last = "";
  for await (last of createInterface(room.stdout)) {
    const [, link] = /^Join: (\S+)/.exec(last) ?? [];
    while (link && workers.length < 2) workers.push(start("dist/cli/main.js", ["join", link], "ignore"));
  }
  checkAccuracy(last);
  assert.deepEqual(await exit, [0, null], "The example did not end by itself.");
} finally {
  for (const worker of workers) worker.kill();
}
