import type { TabRoom } from "../cli/tab-room.ts";
import { fewDigits } from "./datasets.ts";
import { type Effort, QUICK_ROUNDS } from "./effort.ts";
import { megabytes, percent, printTable, target } from "./markdown.ts";
import { codecOf } from "./race.ts";
import { inColdTabs, runWatched } from "./runs.ts";
import { type TabMemory, tabMemory } from "./tab-memory.ts";

const ROUNDS = { early: 200, late: 2000 };
/** Growth that still counts as flat. Code is compiled as it runs, and the report keeps a record of each round. */
const FLAT = 0.05;

export function benchMemory(effort: Effort): Promise<void> {
  return inColdTabs((room) => watchGrowth(room, effort));
}

async function watchGrowth(room: TabRoom, { quick }: Effort): Promise<void> {
  const { early, late } = quick ? { early: QUICK_ROUNDS, late: 4 * QUICK_ROUNDS } : ROUNDS;
  const { report, seen } = await runWatched(room, {}, { dataset: await fewDigits() }, async (reach) => {
    const readings: TabMemory[][] = [];
    for (const round of [early, late]) {
      await reach(round);
      readings.push(await Promise.all([room.coordinator, ...room.workers].map(tabMemory)));
    }
    return readings;
  });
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
    `The defaults, with the codec ${codecOf(report)}. ` +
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
