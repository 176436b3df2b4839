import type { Report } from "../shared/cluster/report.ts";
import { mean, median } from "../shared/lists.ts";
import { digitsInTabs } from "./datasets.ts";
import { type Effort, QUICK_ROUNDS, seeds } from "./effort.ts";
import { percent, printTable, target } from "./markdown.ts";
import { inColdTabs, run, WORKERS } from "./runs.ts";

const SETTINGS = { scheme: "adaptive", precision: "int4", partition: "by-label", straggle: "dead:2" };
const ROUNDS = 200;
/** A decoding error below this is only arithmetic. */
const EXACT = 1e-6;

const MEASURES = [
  { name: "Exact rounds", least: 0.95, of: ({ rounds }: Report) => mean(rounds.map(({ error }) => +(error < EXACT))) },
  { name: "Test accuracy", least: 0.93, of: ({ accuracy }: Report) => accuracy },
];

export async function benchExactness(effort: Effort): Promise<void> {
  const dataset = await digitsInTabs(effort);
  const rounds = effort.quick ? QUICK_ROUNDS : ROUNDS;
  const reports: Report[] = [];
  await inColdTabs(async (room) => {
    for (const seed of seeds(effort.repeats)) reports.push(await run(room, { ...SETTINGS, rounds, seed }, { dataset }));
  });
  printTable(
    `Two of ${WORKERS} tabs dead`,
    MEASURES.map(({ name, least, of }) => {
      const values = reports.map(of);
      return {
        Measure: name,
        Median: percent(median(values)),
        Worst: percent(Math.min(...values)),
        ...target(`at least ${percent(least, 0)}`, median(values) >= least),
      };
    }),
    `${SETTINGS.scheme} at ${SETTINGS.precision} on ${SETTINGS.partition} shards, ${rounds} rounds, ` +
      `${effort.repeats} seed(s), with no rate limit.`,
  );
}
