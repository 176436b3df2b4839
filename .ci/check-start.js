// Runs the README's `npm start` in a clean clone of the last commit, and fetches the page and the files that it names.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

const START = ["start", "--", "--host", "127.0.0.1", "--port", "0"];
const PATIENCE_MS = 600_000;

async function printedAddress(output) {
  for await (const line of createInterface({ input: output, signal: AbortSignal.timeout(PATIENCE_MS) })) {
    console.log(line);
    const address = /^Local: (\S+)/.exec(line)?.[1];
    if (address) return address;
  }
  throw new Error("npm start printed no address.");
}

async function get(url) {
  const response = await fetch(url);
  assert.equal(response.status, 200, `${url} answers ${response.status}.`);
  return response.text();
}

async function checkPage(address) {
  const files = [...(await get(address)).matchAll(/(?:src|href)="([^"]+\.(?:js|css))"/g)].map(([, path]) => path);
  assert.ok(files.length > 0, "The page names no script.");
  for (const path of files) await get(new URL(path, address));
  console.log(`It serves the page and its ${files.length} files.`);
}

const clone = mkdtempSync(join(tmpdir(), "tabgrad-start-"));
try {
  execFileSync("git", ["clone", "--quiet", join(import.meta.dirname, ".."), clone]);
  // In a process group of its own, so that one signal reaches npm, its shell and the server, as Ctrl-C does.
  const npm = spawn("npm", START, { cwd: clone, detached: true, stdio: ["ignore", "pipe", "inherit"] });
  const closed = once(npm, "close");
  const stop = () => npm.exitCode === null && npm.signalCode === null && process.kill(-npm.pid, "SIGINT");
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, stop);
  try {
    await checkPage(await printedAddress(npm.stdout));
  } finally {
    npm.stdout.resume();
    stop();
    await closed;
  }
} finally {
  rmSync(clone, { recursive: true, force: true });
}
