import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Browser, chromium, type Page } from "playwright-core";
import type { Automation } from "../shared/cluster/automation.ts";
import type { ClusterEvent, Emit } from "../shared/cluster/events.ts";
import { planCode } from "../shared/cluster/plan.ts";
import type { Dataset } from "../shared/data/dataset.ts";
import { packDataset } from "../shared/data/pack.ts";
import { messageOf } from "../shared/input-error.ts";
import type { Job } from "../shared/job.ts";
import { startServer } from "../signaling-server/server.ts";
import { BROWSER_FLAGS, BROWSER_PERMISSIONS, findBrowser } from "./browser.ts";
import { clientDir } from "./client-dir.ts";
import type { Outcome } from "./output.ts";

/** For a browser to start, or a page to load, on a machine that is busy with other tabs. */
const START_MS = 60_000;

export interface Tabs {
  readonly coordinator: Page;
  /** In the order of opening, which need not be that of their seats. */
  readonly workers: readonly Page[];
  readonly openWorker: () => Promise<Page>;
}

export interface TabOptions {
  /** The browser's executable; by default, the one that `findBrowser` finds. */
  readonly browser?: string;
  /** By default, one for each seat. */
  readonly workerTabs?: number;
  /** By default, MNIST. */
  readonly dataset?: Dataset;
  /** Stops the run, which still resolves with what it has learned. */
  readonly signal?: AbortSignal;
  readonly onEvent?: Emit;
  readonly onJoinUrl?: (url: string) => void;
  /** Called once the worker tabs are open. Training does not wait for it, but fails if it throws. */
  readonly onTabs?: (tabs: Tabs) => unknown;
}

/** Trains in the tabs of a headless browser, served from a free port. Both are gone when it settles. */
export async function trainInTabs(job: Job, options: TabOptions = {}): Promise<Outcome> {
  const server = await startServer({ port: 0, clientDir: clientDir() });
  let browser: Browser | undefined;
  let folder: string | undefined;
  try {
    browser = await launch(options.browser ?? findBrowser());
    folder = await mkdtemp(join(tmpdir(), "tabgrad-"));
    const context = await browser.newContext({ baseURL: server.localUrl, permissions: BROWSER_PERMISSIONS });
    context.setDefaultTimeout(START_MS);
    const coordinator = await context.newPage();
    return await Promise.race([breakdown(coordinator), coordinate(coordinator, job, folder, options)]);
  } finally {
    await browser?.close();
    await server.close();
    if (folder) await rm(folder, { recursive: true, force: true });
  }
}

async function launch(executablePath: string): Promise<Browser> {
  try {
    // Playwright would close the browser at Ctrl-C, before the model is out of it.
    const signals = { handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false };
    return await chromium.launch({ executablePath, args: BROWSER_FLAGS, timeout: START_MS, ...signals });
  } catch (error) {
    const log = messageOf(error);
    const cause = /\[err\] (.+)/.exec(log)?.[1] ?? log.split("\n")[0];
    const remedy = "Set CHROME_PATH to a working Chromium, Chrome or Edge.";
    throw new Error(`The browser ${executablePath} did not start (${cause}). ${remedy}`, { cause: error });
  }
}

/** Rejects when the coordinator's tab is lost, alone or with the whole browser. */
function breakdown(page: Page): Promise<never> {
  return new Promise((_, reject) => {
    const fail = (what: string) => () =>
      reject(new Error(`${what}, and the run is lost. If memory ran out, use fewer --workers or --tabs.`));
    page.once("crash", fail("The coordinator's tab crashed"));
    page.once("close", fail("The browser crashed or was closed"));
  });
}

async function coordinate(page: Page, job: Job, folder: string, options: TabOptions): Promise<Outcome> {
  const { dataset, signal, onEvent, onJoinUrl } = options;
  let running = false;
  await page.exposeFunction("tabgradEvents", (events: ClusterEvent[]) => {
    running ||= events.some(({ type }) => type === "plan");
    for (const event of events) onEvent?.(event);
  });
  page.on("pageerror", ({ message }) => onEvent?.({ type: "notice", message: `The coordinator's tab: ${message}` }));
  await page.goto("/headless");
  await page.waitForFunction(() => "tabgrad" in window);
  if (dataset) {
    const file = join(folder, "dataset");
    await writeFile(file, packDataset(dataset));
    await page.setInputFiles("#dataset", file);
  }
  const { code, joinUrl } = await page.evaluate(() => window.tabgrad.open());
  onJoinUrl?.(joinUrl);

  return new Promise((resolve, reject) => {
    const stop = () => {
      if (running) page.evaluate(() => window.tabgrad.stop()).catch(reject);
      else reject(new Error("Stopped before the training began."));
    };
    if (signal?.aborted) return stop();
    signal?.addEventListener("abort", stop);
    train(page, job).then(resolve, reject);
    openWorkers(page, `/join/${code}`, options.workerTabs ?? planCode(job).design.seats, options).catch(reject);
  });
}

async function openWorkers(coordinator: Page, path: string, count: number, options: TabOptions): Promise<void> {
  const workers: Page[] = [];
  const openWorker = async () => {
    const page = await coordinator.context().newPage();
    page.once("crash", () => options.onEvent?.({ type: "notice", message: "A worker's tab crashed." }));
    await page.goto(path);
    workers.push(page);
    return page;
  };
  while (workers.length < count) await openWorker();
  await options.onTabs?.({ coordinator, workers, openWorker });
}

async function train(page: Page, job: Job): Promise<Outcome> {
  // An error thrown through Playwright loses its name, which tells bad input from a fault. JSON carries a long
  // report many times faster than Playwright's own encoding, too.
  const result = await page.evaluate(
    (job) =>
      window.tabgrad.train(job).then(
        (outcome) => JSON.stringify(outcome),
        ({ name, message }: Error) => ({ name, message }),
      ),
    job,
  );
  if (typeof result !== "string") throw Object.assign(new Error(), result);
  const { report, files } = JSON.parse(result) as Awaited<ReturnType<Automation["train"]>>;
  const decoded = Object.entries(files).map(([name, base64]) => [name, Buffer.from(base64, "base64")] as const);
  return { report, files: Object.fromEntries(decoded) };
}
