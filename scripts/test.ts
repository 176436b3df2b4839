// Runs the unit tests, then the browser scenarios, with a browser of its own where the machine has none.

import { spawnSync } from "node:child_process";
import { findBrowser } from "../cli/browser.ts";
import { provideBrowser } from "./provide-browser.ts";

function browser(): string {
  try {
    return findBrowser();
  } catch (error) {
    if (process.env.CHROME_PATH) throw error;
    return provideBrowser();
  }
}

const env = { ...process.env, CHROME_PATH: browser() };
const { status } = spawnSync("vitest run && playwright test --grep-invert @long", {
  env,
  shell: true,
  stdio: "inherit",
});
process.exitCode = status ?? 1;
