import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Dataset } from "../../shared/data/dataset.ts";
import { sliceRows } from "../../shared/data/rows.ts";
import { readData } from "../../training/data.ts";
import type { ExperimentName } from "./catalogue.ts";
import { toCsv } from "./csv.ts";
import { bibdAgainstExact, bibdByBlocks, cosetBounds, hadamardBounds } from "./error-curves.ts";
import type { Effort, Experiment } from "./experiment.ts";
import { gradientError } from "./gradient-error.ts";
import { nullSpaceBounds } from "./null-space.ts";
import { BIBD_7, COSET } from "./settings.ts";
import { toSvg } from "./svg.ts";
import { trainingLoss } from "./training-loss.ts";

/** The least time between two lines about one figure. It is read from the clock, as no timer fires during a sweep. */
const PROGRESS_INTERVAL_MS = 3000;

const EXPERIMENTS: Record<ExperimentName, Experiment> = {
  "bibd-exact": bibdAgainstExact,
  "bibd-blocks": bibdByBlocks,
  "coset-bounds": cosetBounds,
  "gradient-error": gradientError,
  "null-space": nullSpaceBounds,
  hadamard: hadamardBounds,
  "loss-coset": (context) => trainingLoss(COSET, context.initialisations.coset, context),
  "loss-bibd": (context) => trainingLoss(BIBD_7, context.initialisations.bibd, context),
};

interface Options {
  /** A folder that exists. */
  readonly out: string;
  readonly seed: number;
  readonly effort: Effort;
  readonly say: (line: string) => void;
}

interface Drawn {
  readonly name: ExperimentName;
  readonly svg: string;
  readonly csv: string;
  readonly seconds: number;
}

/** Writes each figure as soon as it is ready, so an interrupted run keeps those that it finished. */
export async function reproduce(
  names: readonly ExperimentName[],
  { out, seed, effort, say }: Options,
): Promise<Drawn[]> {
  let dataset: Promise<Dataset> | undefined;
  const mnist = () => (dataset ??= readMnist(effort.rows));
  const drawn: Drawn[] = [];
  for (const [index, name] of names.entries()) {
    const began = performance.now();
    const tell = (step: string) => say(`[${index + 1}/${names.length}] ${name}: ${step}`);
    const figure = await EXPERIMENTS[name]({ ...effort, seed, mnist, progress: throttled(tell) });
    const [svg, csv] = ["svg", "csv"].map((extension) => join(out, `${name}.${extension}`));
    await writeFile(svg, toSvg(figure));
    await writeFile(csv, toCsv(figure));
    const seconds = (performance.now() - began) / 1000;
    tell(`done in ${seconds.toFixed(1)} s`);
    drawn.push({ name, svg, csv, seconds });
  }
  return drawn;
}

/** No figure shows test accuracy, so one test row is kept: the coordinator needs some, and more would only cost time. */
async function readMnist(rows: number): Promise<Dataset> {
  const dataset = await readData("mnist");
  return { ...dataset, train: sliceRows(dataset.train, 0, rows), test: sliceRows(dataset.test, 0, 1) };
}

function throttled(tell: (step: string) => void): (step: string) => void {
  let quietUntil = 0;
  return (step) => {
    if (performance.now() < quietUntil) return;
    quietUntil = performance.now() + PROGRESS_INTERVAL_MS;
    tell(step);
  };
}
