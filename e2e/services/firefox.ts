import { execSync } from "node:child_process";
import puppeteer, { type Page } from "puppeteer-core";
import { test as base } from "./programs.ts";

/** `firefox` is a tab of Debian's firefox-esr, or of FIREFOX_PATH. */
export const test = base.extend<{ firefox: Page }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  async firefox({}, use) {
    const executablePath = process.env.FIREFOX_PATH ?? String(execSync("command -v firefox-esr")).trim();
    const browser = await puppeteer.launch({ browser: "firefox", executablePath });
    await use(await browser.newPage());
    await browser.close();
  },
});
