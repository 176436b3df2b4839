import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { BROWSER_FLAGS, playwrightChromiumPath, startFailure } from "../../cli/browser.ts";
import type { Download } from "./provide.ts";

const CLI = join(createRequire(import.meta.url).resolve("playwright-core/package.json"), "../cli.js");
/** The whole browser, since the smaller headless shell never hides a tab. */
const INSTALL = ["install", "--no-shell", "chromium"];
const LINUX_REMEDY = 'If it lacks libraries, "sudo npx playwright install-deps chromium" installs them.';

export function playwrightDownload(): Download {
  return {
    name: "Playwright's Chromium",
    path: playwrightChromiumPath(),
    remedy: process.platform === "linux" ? LINUX_REMEDY : undefined,
    fetch() {
      const { status } = spawnSync(process.execPath, [CLI, ...INSTALL], { stdio: ["ignore", 2, 2] });
      if (status !== 0) throw new Error("The download failed, for the reason above.");
    },
  };
}

/** Opens a blank page, and closes the browser again. */
export async function startOnce(executablePath: string): Promise<void> {
  try {
    const browser = await chromium.launch({ executablePath, args: BROWSER_FLAGS });
    await browser.newPage().finally(() => browser.close());
  } catch (error) {
    throw new Error(startFailure(error), { cause: error });
  }
}
