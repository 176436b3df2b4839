// Installs the dependencies unless they are there already. Plain JavaScript, as it runs before any of them.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
/** npm hands its own settings down to scripts, so those of `npm install --global` or `--omit=dev` are overridden. */
const INSTALL = "npm ci --include=dev --global=false --dry-run=false --ignore-scripts --no-audit --no-fund";

function readJson(...path) {
  const file = join(ROOT, ...path);
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
}

function isInstalled() {
  const { dependencies, devDependencies } = readJson("package.json");
  const { packages } = readJson("package-lock.json");
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const installed = readJson("node_modules", name, "package.json");
    return installed && installed.version === packages[`node_modules/${name}`]?.version;
  });
}

if (!isInstalled()) {
  console.error("Installing dependencies…");
  const { status } = spawnSync(INSTALL, { cwd: ROOT, shell: true, stdio: ["ignore", process.stderr, process.stderr] });
  process.exitCode = status ?? 1;
}
