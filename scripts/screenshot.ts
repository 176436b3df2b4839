// Makes the README's picture from a real run: seven tabs, with the data sorted by digit and two of them slowed.
import { fileURLToPath } from "node:url";
import { chromium } from "@playwright/test";
import { BROWSER_FLAGS, BROWSER_PERMISSIONS, findBrowser } from "../cli/browser.ts";
import { CoordinatorPage } from "../e2e/support/coordinator-page.ts";
import { startServer } from "../signaling-server/server.ts";
import { clientDir } from "../training/client-dir.ts";

const PICTURE = fileURLToPath(new URL("../docs/run.png", import.meta.url));
const TABS = 7;
const SETTINGS = "partition=by-label&straggle=slow:2x10&pace=50&rounds=10000";
const TRAINING_MS = 20_000;
const PATIENCE_MS = 120_000;

const server = await startServer({ port: 0, clientDir: clientDir() });
const browser = await chromium.launch({ executablePath: findBrowser(), args: BROWSER_FLAGS });
try {
  const context = await browser.newContext({
    viewport: { width: 1920, height: 1080 },
    permissions: BROWSER_PERMISSIONS,
  });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const coordinator = new CoordinatorPage(page);
  await page.goto(`${server.localUrl}?${SETTINGS}`);
  await coordinator.openWorkers(TABS);
  await coordinator.button("Start").click();
  await coordinator.status.getByText("Training with").waitFor();
  await page.mouse.move(0, 0);
  await page.waitForTimeout(TRAINING_MS);
  // Rounds are replayed slowly, and one is seen whole only just after it has closed.
  await page.getByText("closed at").waitFor({ state: "hidden" });
  await page.waitForFunction(() => document.body.textContent.includes("closed at"));
  await page.screenshot({ path: PICTURE });
  console.log(`Wrote ${PICTURE}`);
} finally {
  await browser.close();
  await server.close();
}
