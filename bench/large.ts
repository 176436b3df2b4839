import type { Report } from "../shared/cluster/report.ts";
import type { DataFile } from "../shared/data/dataset.ts";
import { mean, median } from "../shared/lists.ts";
import { digits } from "./datasets.ts";
import { type Effort, seeds } from "./effort.ts";
import { NO_TARGET, printTable, target, times } from "./markdown.ts";
import { onSharedLink } from "./network.ts";
import { codecOf } from "./race.ts";
import { inColdTabs, run, type Settings, settled, SETTLING_ROUNDS, WORKERS } from "./runs.ts";

const BITS_PER_SECOND = 20e6;
const HIDDEN_UNITS = { full: 1280, quick: 64 };
const TIMES_AS_FAST = 4;
/** Rows go out for four rounds at a time, so each is timed over a multiple of four. */
const CASES: Settings[] = [{ rounds: SETTLING_ROUNDS + 12 }, { rounds: SETTLING_ROUNDS + 4, precision: "int4" }];

export async function benchLarge(effort: Effort): Promise<void> {
  const dataset = await digits(effort);
  const model = [wideModel(HIDDEN_UNITS[effort.quick ? "quick" : "full"])];
  const reports = CASES.map((): Report[] => []);
  await inColdTabs((room) =>
    onSharedLink(async () => {
      for (const repeat of seeds(effort.repeats)) {
        for (const [at, settings] of CASES.entries()) {
          // Another seed cuts other shards, so that no run finds its rows in the workers.
          const seed = repeat * CASES.length + at;
          const job = { ...settings, model: model[0].path, seed, ...(effort.quick && { rounds: 1 }) };
          reports[at].push(await run(room, job, { dataset, model }));
        }
      }
    }, BITS_PER_SECOND),
  );
  const roundMs = reports.map((runs) => median(runs.map(({ rounds }) => mean(settled(rounds).map(({ ms }) => ms)))));
  printTable(
    `A model of ${reports[0][0].parameters.toLocaleString("en")} parameters`,
    reports.map((runs, at) => {
      const ratio = roundMs[1] / roundMs[at];
      return {
        Codec: codecOf(runs[0]),
        "Set-up and round 1, s": median(runs.map((one) => one.setupSeconds + one.rounds[0].ms / 1000)).toFixed(1),
        "Mean round, ms": roundMs[at].toFixed(0),
        "Times as fast": times(ratio),
        ...(at === 0 ? target(`at least ${TIMES_AS_FAST}×`, ratio >= TIMES_AS_FAST) : NO_TARGET),
      };
    }),
    `adaptive on MNIST, in ${WORKERS} tabs on one shared ${BITS_PER_SECOND / 1e6} Mbit/s link. The mean is over the ` +
      `rounds after the first ${SETTLING_ROUNDS}, with the rows that they need. Medians over ${effort.repeats} run(s).`,
  );
}

function wideModel(units: number): DataFile {
  const dense = (config: object) => ({ class_name: "Dense", config });
  const layers = [
    dense({ name: "hidden", units, activation: "relu", batch_input_shape: [null, 784] }),
    dense({ name: "output", units: 10, activation: "softmax" }),
  ];
  const modelTopology = { class_name: "Sequential", config: { name: "wide", layers } };
  return { path: "model.json", bytes: Buffer.from(JSON.stringify({ format: "layers-model", modelTopology })) };
}
