import { type CDPSession, chromium } from "@playwright/test";
import { BROWSER_FLAGS, BROWSER_PERMISSIONS, findBrowser } from "../../cli/browser.ts";

type Freeze = "signal" | "debugger";
type Thaw = () => Promise<unknown>;

/**
 * The means of freezing a device on this system, the most thorough first. A signal stops WebRTC's own threads too.
 * The debugger stops only scripts, so the connection stays up.
 */
export const FREEZES: Freeze[] = process.platform === "win32" ? ["debugger"] : ["signal", "debugger"];

/** Workers in a browser of their own, which can be stopped whole, as a locked phone is. */
export async function separateDevice(joinUrl: string, tabs = 1) {
  const browser = await chromium.launch({ executablePath: findBrowser(), args: BROWSER_FLAGS });
  const context = await browser.newContext({ permissions: BROWSER_PERMISSIONS });
  for (let tab = 0; tab < tabs; tab++) await (await context.newPage()).goto(joinUrl);
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const renderers = processInfo.filter(({ type }) => type === "renderer").map(({ id }) => id);
  const signal = (name: NodeJS.Signals) => renderers.forEach((id) => process.kill(id, name));
  return {
    pages: context.pages(),
    async freeze(means = FREEZES[0]): Promise<Thaw> {
      if (means === "debugger") return pauseScripts(session);
      signal("SIGSTOP");
      return async () => signal("SIGCONT");
    },
    kill: () => signal("SIGKILL"),
    close: () => browser.close(),
  };
}

/** Pauses every page and Web Worker at its next statement. */
async function pauseScripts(browser: CDPSession): Promise<Thaw> {
  const { targetInfos } = await browser.send("Target.getTargets");
  const sessions: string[] = [];
  for (const { targetId } of targetInfos.filter(({ type }) => type === "page" || type === "worker")) {
    // Playwright has no session for a Web Worker, so the commands travel inside the browser's.
    const { sessionId } = await browser.send("Target.attachToTarget", { targetId, flatten: false });
    for (const [id, method] of ["Debugger.enable", "Debugger.pause"].entries()) {
      await browser.send("Target.sendMessageToTarget", { sessionId, message: JSON.stringify({ id, method }) });
    }
    sessions.push(sessionId);
  }
  return () => Promise.all(sessions.map((sessionId) => browser.send("Target.detachFromTarget", { sessionId })));
}
