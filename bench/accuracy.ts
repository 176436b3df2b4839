import { basename } from "node:path";
import type { Dataset } from "../shared/data/dataset.ts";
import { mean } from "../shared/lists.ts";
import { readData } from "../training/data.ts";
import { digits } from "./datasets.ts";
import { type Effort, seeds } from "./effort.ts";
import { percent, printTable, target } from "./markdown.ts";
import { type CaseOf, casesOf, type SectionOptions } from "./options.ts";
import type { Settings } from "./runs.ts";
import { runSimulated } from "./simulated.ts";

/** In points of accuracy. */
export const BEARABLE_COST = 0.5;
const SEEDS = 5;
const ROUNDS = 300;
const DEAD = { partition: "by-label", straggle: "dead:2" };

interface Trial {
  readonly name: string;
  /** By default, MNIST. */
  readonly path?: string;
  readonly settings?: Settings;
  readonly seeds?: number;
}

function trialsOf({ fashion, tables = [] }: SectionOptions): Record<CaseOf<"accuracy">, Trial[]> {
  return {
    mnist: [{ name: "MNIST" }],
    fashion: fashion ? [{ name: "Fashion-MNIST", path: fashion }] : [],
    cnn: [{ name: "The cnn", settings: { model: "cnn", rounds: 100 } }],
    "local-steps": [{ name: "5 local steps", settings: { localSteps: 5, rounds: 100, compress: "low-rank" } }],
    tables: tables.map((path) => ({ name: basename(path), path })),
    "dead-7": [{ name: "By label, 2 of 7 dead", settings: DEAD }],
    "dead-100": [{ name: "By label, 2 of 100 dead", settings: { ...DEAD, workers: 100 }, seeds: 1 }],
  };
}

/** What the default codec costs in accuracy, against float32. */
export async function benchAccuracy(options: Effort & SectionOptions): Promise<void> {
  const trials = trialsOf(options);
  for (const name of casesOf("accuracy", options)) {
    if (trials[name].length === 0) console.log(`The case ${name} is skipped: it needs --${name}.\n`);
    for (const trial of trials[name]) {
      await compare(trial, await (trial.path ? readData(trial.path) : digits(options)), options);
    }
  }
}

async function compare(
  trial: Trial,
  dataset: Dataset,
  { quick, askedRepeats }: Effort & SectionOptions,
): Promise<void> {
  const settings: Settings = { rounds: ROUNDS, ...trial.settings, ...(quick && { rounds: 1 }) };
  const { job } = await runSimulated({ ...settings, rounds: 1 }, dataset);
  if (job.compress === "none") return console.log(`${trial.name} is skipped: its default codec is not low-rank.\n`);
  const count = askedRepeats ?? (quick ? 1 : (trial.seeds ?? SEEDS));
  // With nobody missing, wait-all has the same exact gradient, and computes each shard only once.
  const scheme = settings.straggle ? "adaptive" : "wait-all";
  const [compressed, exact]: number[][] = [[], []];
  for (const seed of seeds(count)) {
    compressed.push((await runSimulated({ ...settings, seed }, dataset)).accuracy);
    exact.push(
      (await runSimulated({ ...settings, scheme, precision: "float32", compress: "none", seed }, dataset)).accuracy,
    );
  }
  const cost = 100 * (mean(exact) - mean(compressed));
  const row = {
    Rounds: settings.rounds,
    Seeds: count,
    [`float32 ${scheme}`]: percent(mean(exact), 2),
    "Low-rank": percent(mean(compressed), 2),
    "Points lost": cost.toFixed(2),
    "On the worst seed": (100 * Math.max(...exact.map((accuracy, at) => accuracy - compressed[at]))).toFixed(2),
    ...target(`under ${BEARABLE_COST}`, cost < BEARABLE_COST),
  };
  printTable(`Mean accuracy with the low-rank codec, simulated: ${trial.name}`, [row]);
}
