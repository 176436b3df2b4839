import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { zipSync } from "fflate";
import { type Browser, chromium, type Page } from "playwright-core";
import { writeCheckpoint } from "../shared/cluster/checkpoint.ts";
import type { RunRequest } from "../shared/cluster/coordinator/run-request.ts";
import type { ClusterEvent, Emit } from "../shared/cluster/events.ts";
import { packDataset } from "../shared/cluster/packed-rows.ts";
import type { DataFile, Dataset } from "../shared/data/dataset.ts";
import type { Job } from "../shared/job.ts";
import { type RunningServer, startServer } from "../signaling-server/server.ts";
import { clientDir } from "../training/client-dir.ts";
import type { RunOutput } from "../training/output.ts";
import { BROWSER_FLAGS, BROWSER_PERMISSIONS, findBrowser, startFailure } from "./browser.ts";

/** For a browser to start, or a page to load, on a machine that is busy with other tabs. */
const START_MS = 60_000;

export interface RoomOptions {
  /** The browser's executable; by default, the one that `findBrowser` finds. */
  readonly browser?: string;
  /** Opens this room again, so that its workers find their way back. */
  readonly earlierRoom?: { port: number; secret: string };
  /** Hears every run in the room, and what happens between them. */
  readonly onEvent?: Emit;
}

export interface RunOptions extends Pick<RunRequest, "resume" | "save"> {
  /** By default, MNIST. */
  readonly dataset?: Dataset;
  /** The files of the user's own model. */
  readonly model?: readonly DataFile[];
  /** Stops the run, which still resolves with what it has learned. */
  readonly signal?: AbortSignal;
  readonly onEvent?: Emit;
}

/** A coordinator's tab and its workers' tabs, which train one job after another. */
export interface TabRoom {
  readonly joinUrl: string;
  readonly port: number;
  readonly secret: string;
  readonly coordinator: Page;
  /** In the order of opening, which need not be that of their seats. */
  readonly workers: readonly Page[];
  readonly openWorker: () => Promise<Page>;
  /** Waits for enough workers, but opens none. */
  readonly train: (job: Job, options?: RunOptions) => Promise<RunOutput>;
}

/** Opens a room in a headless browser, served from a free port. Both are gone when it settles. */
export async function withTabRoom<T>(options: RoomOptions, use: (room: TabRoom) => Promise<T>): Promise<T> {
  const server = await serve(options);
  let browser: Browser | undefined;
  let folder: string | undefined;
  try {
    browser = await launch(options.browser ?? findBrowser());
    folder = await mkdtemp(join(tmpdir(), "tabgrad-"));
    const context = await browser.newContext({ baseURL: server.localUrl, permissions: BROWSER_PERMISSIONS });
    context.setDefaultTimeout(START_MS);
    const coordinator = await context.newPage();
    return await Promise.race([breakdown(coordinator), openRoom(coordinator, folder, server.port, options).then(use)]);
  } finally {
    await browser?.close();
    await server.close();
    if (folder) await rm(folder, { recursive: true, force: true });
  }
}

async function serve({ earlierRoom, onEvent }: RoomOptions): Promise<RunningServer> {
  const on = (port: number) => startServer({ port, clientDir: clientDir() });
  if (!earlierRoom) return on(0);
  return on(earlierRoom.port).catch(() => {
    onEvent?.({ type: "notice", message: `Port ${earlierRoom.port} is taken, so workers need the new join link.` });
    return on(0);
  });
}

async function launch(executablePath: string): Promise<Browser> {
  try {
    // Playwright would close the browser at Ctrl-C, before the model is out of it.
    const signals = { handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false };
    return await chromium.launch({ executablePath, args: BROWSER_FLAGS, timeout: START_MS, ...signals });
  } catch (error) {
    const remedy = "Set CHROME_PATH to a working Chromium, Chrome or Edge.";
    throw new Error(`The browser ${executablePath} did not start (${startFailure(error)}). ${remedy}`, {
      cause: error,
    });
  }
}

/** Rejects when the coordinator's tab is lost, alone or with the whole browser. */
function breakdown(page: Page): Promise<never> {
  return new Promise((_, reject) => {
    const fail = (what: string) => () =>
      reject(
        new Error(`${what}. With --out, --resume goes on from the checkpoint. If memory ran out, use fewer --tabs.`),
      );
    page.once("crash", fail("The coordinator's tab crashed"));
    page.once("close", fail("The browser crashed or was closed"));
  });
}

async function openRoom(
  coordinator: Page,
  folder: string,
  port: number,
  { onEvent, earlierRoom }: RoomOptions,
): Promise<TabRoom> {
  let tellRun: Emit | undefined;
  const emit: Emit = (event) => {
    tellRun?.(event);
    onEvent?.(event);
  };
  await coordinator.exposeFunction("tabgradEvents", (events: ClusterEvent[]) => events.forEach(emit));
  let saveRun: RunOptions["save"];
  await coordinator.exposeFunction("tabgradSave", (base64: string) => saveRun?.(Buffer.from(base64, "base64")));
  coordinator.on("pageerror", ({ message }) => emit({ type: "notice", message: `The coordinator's tab: ${message}` }));
  await coordinator.goto("/headless");
  await coordinator.waitForFunction(() => "tabgrad" in window);
  const { code, joinUrl, secret } = await coordinator.evaluate(
    (known) => window.tabgrad.open(known),
    earlierRoom?.secret,
  );

  const workers: Page[] = [];
  async function openWorker(): Promise<Page> {
    const page = await coordinator.context().newPage();
    page.once("crash", () => emit({ type: "notice", message: "A worker's tab crashed." }));
    await page.goto(`/join/${code}`);
    workers.push(page);
    return page;
  }

  const chosen = new Map<string, unknown>();
  /** Puts a value, packed, in one of the page's file inputs. */
  async function choose<T>(input: string, value: T | undefined, pack: (value: T) => Uint8Array): Promise<void> {
    if (value === chosen.get(input)) return;
    const file = join(folder, input);
    await coordinator.setInputFiles(`#${input}`, []);
    if (value) {
      await writeFile(file, pack(value));
      await coordinator.setInputFiles(`#${input}`, file);
    }
    chosen.set(input, value);
  }

  async function train(
    job: Job,
    { dataset, model, signal, resume, save, onEvent }: RunOptions = {},
  ): Promise<RunOutput> {
    await choose("dataset", dataset, packDataset);
    await choose("model", model, zipFiles);
    await choose("checkpoint", resume, writeCheckpoint);
    saveRun = save;
    let running = false;
    tellRun = (event) => {
      running ||= event.type === "plan";
      onEvent?.(event);
    };
    let stop = () => {};
    try {
      return await new Promise<RunOutput>((resolve, reject) => {
        stop = () => {
          if (running) coordinator.evaluate(() => window.tabgrad.stop()).catch(reject);
          else reject(new Error("Stopped before the training began."));
        };
        if (signal?.aborted) return stop();
        signal?.addEventListener("abort", stop);
        trainOn(coordinator, job, save !== undefined).then(resolve, reject);
      });
    } finally {
      signal?.removeEventListener("abort", stop);
      tellRun = undefined;
    }
  }

  return { joinUrl, port, secret, coordinator, workers, openWorker, train };
}

function zipFiles(files: readonly DataFile[]): Uint8Array {
  return zipSync(Object.fromEntries(files.map(({ path, bytes }) => [path, bytes])), { level: 0 });
}

async function trainOn(page: Page, job: Job, saves: boolean): Promise<RunOutput> {
  // An error thrown through Playwright loses its name, which tells bad input from a fault. JSON carries a long
  // report many times faster than Playwright's own encoding, too.
  const result = await page.evaluate(
    ([job, saves]) =>
      window.tabgrad.train(job, saves).then(
        (output) => JSON.stringify(output),
        ({ name, message }: Error) => ({ name, message }),
      ),
    [job, saves] as const,
  );
  if (typeof result !== "string") throw Object.assign(new Error(), result);
  const { report, files } = JSON.parse(result) as Awaited<ReturnType<Window["tabgrad"]["train"]>>;
  const decoded = Object.entries(files).map(([name, base64]) => [name, Buffer.from(base64, "base64")] as const);
  return { report, files: Object.fromEntries(decoded) };
}
