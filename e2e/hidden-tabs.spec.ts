import puppeteer from "puppeteer-core";
import { BROWSER_FLAGS, BROWSER_PERMISSIONS, findBrowser } from "../cli/browser.ts";
import { parseJob } from "../shared/job.ts";
import { expect, test } from "./support/fixtures.ts";

/** Playwright always switches throttling off. Puppeteer leaves it on without these. */
const UNTHROTTLING_FLAGS = [
  "--disable-background-timer-throttling",
  "--disable-backgrounding-occluded-windows",
  "--disable-renderer-backgrounding",
];
const ROUNDS = 100;

test("rounds in hidden tabs do not wait for the tabs' throttled timers", async ({ server }) => {
  const browser = await puppeteer.launch({
    executablePath: findBrowser(),
    args: [...BROWSER_FLAGS, "--no-sandbox"],
    ignoreDefaultArgs: UNTHROTTLING_FLAGS,
  });
  try {
    await browser.defaultBrowserContext().overridePermissions(server.localUrl, BROWSER_PERMISSIONS as ["microphone"]);
    const coordinator = await browser.newPage();
    await coordinator.goto(`${server.localUrl}/headless`);
    const { code } = await coordinator.evaluate(() => {
      window.tabgradEvents = () => {};
      return window.tabgrad.open();
    });
    const tabs = [coordinator];
    while (tabs.length < 4) {
      tabs.push(await browser.newPage());
      await tabs.at(-1).goto(`${server.localUrl}/join/${code}`);
    }
    await (await browser.newPage()).bringToFront();
    for (const tab of tabs) expect(await tab.evaluate(() => document.visibilityState)).toBe("hidden");

    // Every round needs the workers' pace timers and the coordinator's deadline timer.
    const settings = { scheme: "diagonal", workers: 3, model: "linear", pace: 5, straggle: "dead:1", deadline: 40 };
    const { rounds, ticks } = await coordinator.evaluate(
      async (job) => {
        let ticks = 0;
        setInterval(() => ticks++, 10);
        const { report } = await window.tabgrad.train(job);
        return { rounds: report.rounds.length, ticks };
      },
      parseJob({ ...settings, rounds: ROUNDS }),
    );
    expect(rounds).toBe(ROUNDS);
    expect(ticks, "main-thread timers that fired during the whole run").toBeLessThan(ROUNDS);
  } finally {
    await browser.close();
  }
});
