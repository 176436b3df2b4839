import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import Papa from "papaparse";
import type { Dataset, Rows } from "../../shared/data/dataset.ts";
import { sliceRows } from "../../shared/data/rows.ts";
import { holdOut } from "../../shared/data/split.ts";
import { hasText } from "../../shared/data/task.ts";
import { scoreOf } from "../../shared/learning/trainer.ts";
import { mean, range } from "../../shared/lists.ts";
import { readData } from "../../training/data.ts";
import { type Effort, QUICK_ROUNDS, seeds } from "../effort.ts";
import { printTable, target } from "../markdown.ts";
import type { SectionOptions } from "../options.ts";
import { runSimulated } from "../simulated.ts";

const SCRIPT = fileURLToPath(new URL("sklearn_mlp.py", import.meta.url));
const MARGIN = { r2: 0.05, accuracy: 0.02 };

/** Regression and text with no flags but the label, beside scikit-learn's MLP on the same split. */
export async function benchTasks({
  labelled = [],
  python = "python3",
  quick,
  repeats,
}: Effort & SectionOptions): Promise<void> {
  if (labelled.length === 0) return console.log("The section tasks is skipped: it needs --labelled.\n");
  const rows = [];
  for (const [path, label] of labelled.map((text) => text.split(/:(?=[^:]*$)/))) {
    const dataset = await readData(path, { label });
    const ours = [];
    for (const seed of seeds(repeats)) {
      ours.push(scoreOf(await runSimulated({ seed, ...(quick && { rounds: QUICK_ROUNDS }) }, dataset)));
    }
    const regression = dataset.task.target !== undefined;
    const split = hasText(dataset.task) ? textSplit(path, dataset) : encodedSplit(dataset);
    const input = JSON.stringify({ ...split, regression, seeds: seeds(repeats) });
    const theirs = JSON.parse(execFileSync(python, [SCRIPT], { input, encoding: "utf8" })) as number[];
    const margin = regression ? MARGIN.r2 : MARGIN.accuracy;
    rows.push({
      ...{ Table: basename(path), Label: label, Score: regression ? "R²" : "accuracy" },
      ...{ tabgrad: mean(ours).toFixed(3), "scikit-learn": mean(theirs).toFixed(3) },
      ...target(`within ${margin}`, mean(ours) >= mean(theirs) - margin),
    });
  }
  printTable("Regression and text, simulated", rows, `Means over ${repeats} seed(s).`);
}

function encodedSplit({ train, test }: Dataset) {
  const listed = (rows: Rows) => [
    range(rows.labels.length).map((row) => [...sliceRows(rows, row, row + 1).features]),
    [...rows.labels],
  ];
  return { train: listed(train), test: listed(test) };
}

/** scikit-learn finds the words by itself. The file must be a plain CSV of classes and one column of text. */
function textSplit(path: string, { task: { table, classes } }: Dataset) {
  const { data } = Papa.parse<Record<string, string>>(readFileSync(path, "utf8"), {
    header: true,
    skipEmptyLines: true,
  });
  const [texts, names] = [table?.columns[0].name, table?.label].map((column = "") => data.map((row) => row[column]));
  const { train, test } = holdOut(names.map((name) => classes.indexOf(name)));
  const listed = (rows: number[]) => [rows.map((row) => texts[row]), rows.map((row) => names[row])];
  return { train: listed(train), test: listed(test) };
}
