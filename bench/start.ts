import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { withTabRoom } from "../cli/tab-room.ts";
import type { Emit } from "../shared/cluster/events.ts";
import { parseJob } from "../shared/job.ts";
import { median } from "../shared/lists.ts";
import { readData } from "../training/data.ts";
import { type Effort, seeds } from "./effort.ts";
import { NO_TARGET, printTable, target, times } from "./markdown.ts";
import { LINK, onSharedLink } from "./network.ts";
import type { SectionOptions } from "./options.ts";
import { inColdTabs, reportOf, within, WORKERS } from "./runs.ts";

const MOST_SHARE = 0.25;
const LONGEST_MS = 120_000;

/** What is needed of a checkout to run a job on its own pages. */
interface Checkout {
  readonly withTabRoom: typeof withTabRoom;
  readonly parseJob: typeof parseJob;
  readonly readData: typeof readData;
}

interface Start {
  readonly seconds: number;
  readonly setupSeconds: number;
  readonly roundSeconds: number;
}

export async function benchStart({ repeats, against }: Effort & SectionOptions): Promise<void> {
  const checkouts = [{ withTabRoom, parseJob, readData }, ...(against ? [await loadCheckout(against)] : [])];
  const starts = checkouts.map((): Start[] => []);
  for (const seed of seeds(repeats)) {
    for (const [at, checkout] of checkouts.entries()) starts[at].push(await timeStart(checkout, seed));
  }
  const typical = (at: number, key: keyof Start) => median(starts[at].map((start) => start[key]));
  printTable(
    "From Start to the end of round 1",
    checkouts.map((_, at) => {
      const share = against ? typical(at, "seconds") / typical(1, "seconds") : NaN;
      return {
        Checkout: at === 0 ? "This one" : "The other",
        Seconds: typical(at, "seconds").toFixed(2),
        "Of which set-up": typical(at, "setupSeconds").toFixed(2),
        "Of which round 1": typical(at, "roundSeconds").toFixed(2),
        "Time ÷ the other's": times(share),
        ...(against && at === 0 ? target(`at most ${MOST_SHARE}×`, share <= MOST_SHARE) : NO_TARGET),
      };
    }),
    `A full lobby of ${WORKERS} new tabs that hold no rows, on ${LINK}, with the default job. The time includes ` +
      `handing MNIST to the coordinator's tab as a file, and reading it there. Medians over ${repeats} seed(s).`,
  );
}

async function loadCheckout(folder: string): Promise<Checkout> {
  const load = (path: string) => import(pathToFileURL(resolve(folder, path)).href) as Promise<object>;
  const reader = existsSync(resolve(folder, "training/data.ts")) ? "training/data.ts" : "cli/data.ts";
  return { ...(await load(reader)), ...(await load("cli/tab-room.ts")), ...(await load("shared/job.ts")) } as Checkout;
}

async function timeStart(checkout: Checkout, seed: number): Promise<Start> {
  // As a file, since a tab that fetched MNIST from its own machine would do so over the limited link.
  const dataset = await checkout.readData("mnist");
  return inColdTabs(
    (room) =>
      onSharedLink(async () => {
        // The job keeps its usual length, since that may decide how many rows are dealt first.
        const job = checkout.parseJob({ workers: WORKERS, seed });
        const done = new AbortController();
        const began = performance.now();
        let seconds = NaN;
        const onEvent: Emit = (event) => {
          if (event.type !== "round" || done.signal.aborted) return;
          seconds = (performance.now() - began) / 1000;
          done.abort();
        };
        const output = await within(
          LONGEST_MS,
          "The first round",
          room.train(job, { dataset, onEvent, signal: done.signal }),
        );
        const { setupSeconds, rounds } = reportOf({ seed, secondsToRound1: seconds.toFixed(2) }, output);
        return { seconds, setupSeconds, roundSeconds: rounds[0].ms / 1000 };
      }),
    checkout.withTabRoom,
  );
}
