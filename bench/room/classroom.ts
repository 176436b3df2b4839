import { setTimeout } from "node:timers/promises";
import { type Browser, chromium, type Page } from "playwright-core";
import { BROWSER_FLAGS, findBrowser } from "../../cli/browser.ts";
import { messageOf } from "../../shared/input-error.ts";
import { range } from "../../shared/lists.ts";
import { startServer } from "../../signaling-server/server.ts";
import { clientDir } from "../../training/client-dir.ts";
import { LAPTOP_ADDRESS, onWifi, wifiBytes } from "../network.ts";
import { HangUps } from "./hang-ups.ts";

const PROJECTOR = { viewport: { width: 1280, height: 720 } };
const PHONE = { viewport: { width: 390, height: 844 }, isMobile: true, hasTouch: true };
const LONGEST_WAIT_MS = 5 * 60_000;
const LONGEST_JOIN_MS = 150_000;
/** What the lobby says of a device until it has shown its speed. */
const STARTING = "starting…";
/** Joining is over once a second passes with no more than heartbeats on the link. */
const QUIET = { ms: 1000, bytesPerDevice: 3000 };
const LOG_MS = 10_000;

export interface Cost {
  readonly seconds: number;
  readonly bytes: number;
}

/** Serves a room, and opens its coordinator's page, on a shared link of this rate. All is gone when it settles. */
export function inClassroom<T>(megabits: number, use: (room: Classroom) => Promise<T>): Promise<T> {
  return onWifi(megabits * 1e6, async () => {
    const server = await startServer({ port: 0, clientDir: clientDir() });
    let browser: Browser | undefined;
    try {
      browser = await chromium.launch({ executablePath: findBrowser(), args: BROWSER_FLAGS });
      const page = await browser.newPage(PROJECTOR);
      page.setDefaultTimeout(LONGEST_WAIT_MS);
      await page.goto(`http://${LAPTOP_ADDRESS}:${server.port}/`);
      const joinUrl = (await page.getByRole("link", { name: /\/join\// }).getAttribute("href")) ?? "";
      if (!server.lanUrls.some((url) => joinUrl.startsWith(url))) throw new Error(`${joinUrl} is not on the LAN.`);
      const room = new Classroom(browser, page, joinUrl);
      await room.hangUps.watchCoordinator(page);
      return await use(room);
    } finally {
      await browser?.close();
      await server.close();
    }
  });
}

/** The coordinator's page as a lecturer works it, and the phones that have joined. */
export class Classroom {
  readonly hangUps = new HangUps();
  private readonly phones = new Map<string, Page>();

  constructor(
    private readonly browser: Browser,
    private readonly page: Page,
    private readonly joinUrl: string,
  ) {}

  /** More phones open the link at once, and load all that they load in the lobby. */
  async join(count: number): Promise<Cost> {
    // A context each, or they would share one cache.
    const pages = await Promise.all(range(count).map(() => this.browser.newPage(PHONE)));
    const cost = startCounting();
    const deadline = performance.now() + LONGEST_JOIN_MS;
    const inTime = () => ({ timeout: Math.max(1, deadline - performance.now()) });
    try {
      await Promise.all(pages.map((page) => this.openPhone(page)));
      await this.page.getByText(`${this.phones.size} connected`, { exact: true }).waitFor(inTime());
      await this.devices
        .filter({ hasText: STARTING })
        .first()
        .waitFor({ state: "detached", ...inTime() });
    } catch (cause) {
      const missing = await this.describeMissing();
      throw new Error([`Not every phone joined within ${LONGEST_JOIN_MS / 1000} s.`, ...missing].join("\n"), { cause });
    }
    const { seconds } = cost();
    let before = -Infinity;
    while (wifiBytes() - before > this.phones.size * QUIET.bytesPerDevice && performance.now() < deadline) {
      before = wifiBytes();
      await setTimeout(QUIET.ms);
    }
    return { seconds, bytes: cost().bytes };
  }

  /** Plays a lesson, from its button to its conclusion, and goes back to the lobby. */
  async teach(lesson: number): Promise<Cost & { conclusion: string; relayed: number }> {
    const cost = startCounting();
    await this.press(`Run lesson ${lesson}`);
    await this.follow(Infinity);
    const spent = cost();
    const conclusion = await this.page.getByRole("note", { name: "Conclusion" }).innerText();
    const problems = await this.page.getByRole("alert").allInnerTexts();
    await this.press("Back to the lobby");
    await this.devices.first().waitFor();
    const relayed = await this.devices.filter({ hasText: "relayed" }).count();
    return { ...spent, relayed, conclusion: [conclusion, ...problems].join(" ").trim() };
  }

  /** Plays a lesson for at most this long, and resolves to what the page then says that it is doing. */
  async begin(lesson: number, seconds: number): Promise<string> {
    await this.press(`Run lesson ${lesson}`);
    await this.follow(1000 * seconds);
    return this.describe();
  }

  private get devices() {
    return this.page.getByRole("region", { name: "Devices" }).getByRole("listitem");
  }

  private async openPhone(page: Page): Promise<void> {
    const name = `Worker ${this.phones.size + 1}`;
    this.phones.set(name, page);
    await this.hangUps.watchPhone(page, name);
    await page.goto(`${this.joinUrl}?name=${encodeURIComponent(name)}`, {
      timeout: LONGEST_JOIN_MS,
      waitUntil: "commit",
    });
  }

  /** What the page says on each phone that the lobby does not show with its speed. */
  private async describeMissing(): Promise<string[]> {
    const shown = await this.devices.filter({ hasNotText: STARTING }).allInnerTexts();
    const ready = new Set(shown.map((text) => /Worker \d+/.exec(text)?.[0]));
    const missing = [...this.phones].filter(([name]) => !ready.has(name));
    return Promise.all(
      missing.map(async ([name, page]) => {
        const text = await page.locator("body").innerText().catch(messageOf);
        return `${name}: ${text.replace(/\s*\n\s*/g, " · ")}`;
      }),
    );
  }

  private press(name: string): Promise<void> {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  /** Logs the page's status until the lesson ends or the time is up. */
  private async follow(ms: number): Promise<void> {
    const began = performance.now();
    const log = setInterval(
      () => void this.describe().then((text) => console.error(`  ${text}`), console.error),
      LOG_MS,
    );
    try {
      // Plain selectors, since searching by role would itself cost the page time while it trains.
      await this.page.locator(".conclusion").waitFor({ timeout: Math.min(ms, LONGEST_WAIT_MS) });
    } catch (error) {
      if (performance.now() - began < ms) throw error;
    } finally {
      clearInterval(log);
    }
  }

  private async describe(): Promise<string> {
    const parts = this.page.locator(".turns [aria-current=step], .stage-status [role=status], .board-heading p");
    return (await parts.allTextContents()).join(" · ");
  }
}

function startCounting(): () => Cost {
  const [began, before] = [performance.now(), wifiBytes()];
  return () => ({ seconds: (performance.now() - began) / 1000, bytes: wifiBytes() - before });
}
