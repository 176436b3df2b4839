// Sees to it that the tests have a browser that starts, so that they themselves need no network.

import { existsSync } from "node:fs";
import { installedBrowser } from "../cli/browser.ts";
import { messageOf } from "../shared/input-error.ts";
import { debianDownload, isDebian } from "./browser/debian.ts";
import { playwrightDownload, startOnce } from "./browser/playwright.ts";
import { provideBrowser } from "./browser/provide.ts";

try {
  await provideBrowser({
    installed: installedBrowser(),
    downloads: isDebian() ? [debianDownload(), playwrightDownload()] : [playwrightDownload()],
    exists: existsSync,
    start: startOnce,
    say: console.error,
  });
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
