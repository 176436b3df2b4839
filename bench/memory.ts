import type { TabRoom } from "../cli/tab-room.ts";
import type { Emit } from "../shared/cluster/events.ts";
import { digitsInTabs, fewDigits } from "./datasets.ts";
import { type Effort, QUICK_ROUNDS } from "./effort.ts";
import { megabytes, percent, printTable, target } from "./markdown.ts";
import { inColdTabs, run, runWatched, WORKERS } from "./runs.ts";
import { type TabMemory, tabMemory } from "./tab-memory.ts";

const ROUNDS = { early: 200, late: 2000 };
/** Growth that still counts as flat. Code is compiled as it runs, and the report keeps a record of each round. */
const FLAT = 0.05;

export function benchMemory(effort: Effort): Promise<void> {
  return inColdTabs(async (room) => {
    await timeStart(room, effort);
    await watchGrowth(room, effort);
  });
}

async function timeStart(room: TabRoom, effort: Effort): Promise<void> {
  const dataset = await digitsInTabs(effort);
  let seconds = NaN;
  const began = performance.now();
  const onEvent: Emit = (event) => {
    if (event.type === "round") seconds = (performance.now() - began) / 1000;
  };
  const report = await run(room, { backend: "wasm", rounds: 1 }, { dataset, onEvent });
  printTable(
    "From Start to the first round",
    [
      {
        "To the end of round 1, s": seconds.toFixed(1),
        "Of which dealing and warming up, s": report.setupSeconds.toFixed(1),
      },
    ],
    `${WORKERS} new wasm tabs that hold no shards, with no rate limit. It includes reading the data.`,
  );
}

async function watchGrowth(room: TabRoom, { quick }: Effort): Promise<void> {
  const { early, late } = quick ? { early: QUICK_ROUNDS, late: 4 * QUICK_ROUNDS } : ROUNDS;
  const { report, seen } = await runWatched(
    room,
    { backend: "wasm" },
    { dataset: await fewDigits() },
    async (reach) => {
      const readings: TabMemory[][] = [];
      for (const round of [early, late]) {
        await reach(round);
        readings.push(await Promise.all([room.coordinator, ...room.workers].map(tabMemory)));
      }
      return readings;
    },
  );
  const [before, after] = seen;
  printTable(
    `Memory over ${late} rounds`,
    after.map(({ bytes, wasm, threads }, at) => {
      const growth = bytes / before[at].bytes - 1;
      return {
        Tab: at === 0 ? "Coordinator" : `Worker ${at}`,
        Threads: threads,
        [`After round ${early}, MB`]: megabytes(before[at].bytes),
        [`After round ${late}, MB`]: megabytes(bytes),
        "Of which wasm, MB": megabytes(wasm),
        Growth: percent(growth),
        ...target(`under ${percent(FLAT, 0)}`, growth < FLAT),
      };
    }),
    "Objects, array buffers and wasm heaps after garbage collection, in the page and its Web Workers, while training.",
  );
  printTable(
    "Live tensors at the start of a round",
    report.workers.map(({ seat, tensors }) => ({
      Seat: seat,
      Fewest: tensors?.least ?? "-",
      Most: tensors?.most ?? "-",
      ...target("equal", tensors !== null && tensors.least === tensors.most),
    })),
  );
}
