import type { Report } from "../../shared/cluster/report.ts";
import { median } from "../../shared/lists.ts";
import { fewDigits } from "../datasets.ts";
import { type Effort, QUICK_ROUNDS, seeds } from "../effort.ts";
import { printTable, type Row, target, times } from "../markdown.ts";
import { inWarmTabs, medianRound, openWorkers, run, type Settings } from "../runs.ts";
import { runSimulated } from "../simulated.ts";

const ROUNDS = 20;
const WEAK_WIFI = { bitsPerSecond: 20e6, latencyMs: 10, shardMs: 20 };
const VERIFY = { flag: "verify", baseline: { precision: "int8" }, most: 1.3 };
const SECURE = { flag: "secure", baseline: { precision: "float16", m: 1 }, most: 1.5 };
const TRIALS = [7, 30].flatMap((workers) => [VERIFY, SECURE].map((trial) => ({ ...trial, workers })));

/** Tabs show what the checks and masks cost the processor, and the simulator what they cost a weak network. */
export async function benchSafeguardTime(effort: Effort): Promise<void> {
  const dataset = await fewDigits();
  const inTabs = await inWarmTabs((room) =>
    compare(effort, async (settings) => {
      await openWorkers(room, Number(settings.workers));
      return run(room, settings, { dataset });
    }),
  );
  printTable("Median round with a safeguard, in tabs", inTabs);
  const simulated = await compare({ ...effort, repeats: 1 }, (settings) => runSimulated(settings, dataset, WEAK_WIFI));
  printTable("The same, simulated on a shared 20 Mbit/s with 10 ms each way", simulated);
}

async function compare({ quick, repeats }: Effort, train: (settings: Settings) => Promise<Report>): Promise<Row[]> {
  const rows: Row[] = [];
  for (const { flag, baseline, most, workers } of TRIALS) {
    const [without, guarded]: number[][] = [[], []];
    for (const seed of seeds(repeats)) {
      const roundMs = async (settings: Settings) =>
        medianRound(
          (await train({ workers, seed, rounds: quick ? QUICK_ROUNDS : ROUNDS, ...settings })).rounds,
          ({ ms }) => ms,
        );
      without.push(await roundMs(baseline));
      guarded.push(await roundMs({ [flag]: true }));
    }
    const ratio = median(guarded) / median(without);
    rows.push({
      ...{ Devices: workers, Flag: `--${flag}`, Against: baseline.precision },
      ...{ "Without, ms": median(without).toFixed(0), "With, ms": median(guarded).toFixed(0), Ratio: times(ratio) },
      ...target(`at most ${most}×`, ratio <= most),
    });
  }
  return rows;
}
