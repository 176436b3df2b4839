import { readdirSync, readFileSync } from "node:fs";
import { sum } from "../shared/lists.ts";
import { digits } from "./datasets.ts";
import type { Effort } from "./effort.ts";
import { printTable } from "./markdown.ts";
import { LINK, onSharedLink } from "./network.ts";
import { CLASSROOM } from "./race.ts";
import { inColdTabs, medianRound, runWatched, WORKERS } from "./runs.ts";

/** Linux counts a thread's time in hundredths of a second. */
const TICK_MS = 10;

/** A thread is in the first group that matches its name, which Linux cuts to 15 characters. */
const GROUPS = {
  "Web Workers": /^DedicatedWorker/,
  "WebRTC, network and IPC": /^WebRTC|IOT|^Network/,
  Background: /^ThreadPool/,
  "Main threads": /^main$/,
  Others: /^/,
};

interface Thread {
  readonly group: string;
  readonly ms: number;
}

/** Where the browser's processor time goes in a round of the defaults. */
export async function benchThreads(effort: Effort): Promise<void> {
  const [first, last] = effort.quick ? [1, 3] : [20, 120];
  const { partition, pace } = CLASSROOM;
  const dataset = await digits(effort);
  const rows = [];
  for (const straggle of [CLASSROOM.straggle, "none"]) {
    const { report, seen } = await inColdTabs((room) =>
      onSharedLink(() =>
        runWatched(room, { partition, pace, straggle }, { dataset }, async (reach) => {
          await reach(first);
          const before = browserThreads();
          await reach(last);
          return timeByGroup(before, browserThreads());
        }),
      ),
    );
    const perRound = (ms: number) => (ms / (last - first)).toFixed(1);
    rows.push({
      Stragglers: straggle,
      ...Object.fromEntries([...seen].map(([group, ms]) => [group, perRound(ms)])),
      All: perRound(sum([...seen.values()])),
      "Median round": medianRound(report.rounds, ({ ms }) => ms).toFixed(0),
    });
  }
  printTable(
    "Processor time by thread, in ms a round",
    rows,
    `${WORKERS} tabs on ${LINK}, with --pace ${pace} and ${partition} shards. ` +
      `Each thread's time is read from /proc after rounds ${first} and ${last} of one run.`,
  );
}

/** The time that each group has used between two readings. It misses threads that ended meanwhile. */
export function timeByGroup(before: Map<string, Thread>, after: Map<string, Thread>): Map<string, number> {
  const used = [...after].map(([id, { group, ms }]) => ({ group, ms: ms - (before.get(id)?.ms ?? 0) }));
  const totalOf = (name: string) => sum(used.filter(({ group }) => group === name).map(({ ms }) => ms));
  return new Map(Object.keys(GROUPS).map((name) => [name, totalOf(name)]));
}

/** Every thread of the processes that descend from this one, by its id. */
export function browserThreads(): Map<string, Thread> {
  const processes = idsIn("/proc").map((id) => ({ id, parent: readStat(`/proc/${id}`)?.parent }));
  const descendants = (of: string): string[] =>
    processes.filter(({ parent }) => parent === of).flatMap(({ id }) => [id, ...descendants(id)]);
  const threads = new Map<string, Thread>();
  for (const pid of descendants(String(process.pid))) {
    for (const id of idsIn(`/proc/${pid}/task`)) {
      const stat = readStat(`/proc/${pid}/task/${id}`);
      if (stat) threads.set(id, { group: groupOf(id === pid ? "main" : stat.name), ms: stat.ms });
    }
  }
  return threads;
}

function groupOf(name: string): string {
  return Object.entries(GROUPS).filter(([, pattern]) => pattern.test(name))[0][0];
}

function idsIn(folder: string): string[] {
  return unlessEnded(() => readdirSync(folder))?.filter((name) => /^\d+$/.test(name)) ?? [];
}

/** proc(5) lists the fields. The name is in brackets, and may have spaces and brackets of its own. */
function readStat(folder: string): { name: string; parent: string; ms: number } | undefined {
  const line = unlessEnded(() => readFileSync(`${folder}/stat`, "utf8"));
  if (!line) return undefined;
  const nameEnd = line.lastIndexOf(")");
  const fields = line.slice(nameEnd + 2).split(" ");
  const [parent, user, system] = [fields[1], fields[11], fields[12]];
  return { name: line.slice(line.indexOf("(") + 1, nameEnd), parent, ms: TICK_MS * (Number(user) + Number(system)) };
}

/** A process or a thread may end between being listed and being read. */
function unlessEnded<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (["ENOENT", "ESRCH"].includes((error as NodeJS.ErrnoException).code ?? "")) return undefined;
    throw error;
  }
}
