import { chromium } from "@playwright/test";
import { BROWSER_FLAGS, BROWSER_PERMISSIONS, findBrowser } from "../../cli/browser.ts";

/** Workers in a browser of their own, which can be stopped whole, as a locked phone is. */
export async function separateDevice(joinUrl: string, tabs = 1) {
  const browser = await chromium.launch({ executablePath: findBrowser(), args: BROWSER_FLAGS });
  const context = await browser.newContext({ permissions: BROWSER_PERMISSIONS });
  for (let tab = 0; tab < tabs; tab++) await (await context.newPage()).goto(joinUrl);
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const renderers = processInfo.filter(({ type }) => type === "renderer").map(({ id }) => id);
  return {
    pages: context.pages(),
    signal(signal: NodeJS.Signals) {
      for (const id of renderers) process.kill(id, signal);
    },
    close: () => browser.close(),
  };
}
