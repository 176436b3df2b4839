import { type Command, Option } from "commander";
import type { Dataset, DataSummary, TablePreview } from "../../shared/data/dataset.ts";
import { dataWarnings } from "../../shared/data/give-away.ts";
import { featureCount } from "../../shared/data/rows.ts";
import { kindOf, TASK_KINDS, type TaskKind } from "../../shared/data/task.ts";
import { rounded } from "../../shared/wording.ts";
import { printable } from "../printable.ts";
import { table } from "../table.ts";

const SHOWN_VALUES = 3;
const SHOWN_LENGTH = 24;

interface Flags {
  readonly label?: string;
  readonly task: "auto" | TaskKind;
  readonly json?: boolean;
}

export function addInspect(program: Command): void {
  program
    .command("inspect")
    .description("show how a data file is read")
    .argument("<file>", "a CSV or TSV file, or anything else that --data takes")
    .option("--label <column>", "the column to predict: its name, or its number from 1 (default: the last)")
    .addOption(
      new Option("--task <kind>", "what the label is taken for").choices(["auto", ...TASK_KINDS]).default("auto"),
    )
    .option("--json", "print one JSON value")
    .action(inspect);
}

async function inspect(path: string, { json, ...options }: Flags): Promise<void> {
  const { readData } = await import("../../training/data.ts");
  const dataset = await readData(path, options);
  const { summary } = dataset;
  if (!summary) throw new Error(`${dataset.name} was read without a summary.`);
  const { rows, features, classes, missing } = summary;
  const warnings = dataWarnings(dataset);
  for (const warning of warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
  const text = json
    ? JSON.stringify({ rows, features, classes, missing, warnings, task: kindOf(dataset.task) })
    : asLines(dataset, summary).join("\n");
  process.stdout.write(`${text}\n`);
}

function asLines({ name, task, train, test }: Dataset, summary: DataSummary): string[] {
  const inputs = task.table ? `${featureCount(task)} from ${summary.features.length} columns` : task.shape.join(" × ");
  return [
    `${printable(name)}: ${summary.rows} rows, ${train.labels.length} to train on and ${test.labels.length} to test on.`,
    `Inputs: ${inputs}. Missing values: ${summary.missing}.`,
    "",
    ...(summary.table ? [...columnLines(summary.table), ""] : []),
    ...(task.target
      ? [
          `A regression. The label's mean is ${rounded(task.target.mean)}, and its standard deviation ${rounded(task.target.scale)}.`,
        ]
      : table([["Class", "Rows"], ...task.classes.map((name) => [printable(name), String(summary.classes[name])])])),
  ];
}

function columnLines({ header, roles, firstRows }: TablePreview): string[] {
  const shown = firstRows.slice(0, SHOWN_VALUES);
  return table([
    ["", "Column", "Read as", ...shown.map((_, row) => `Row ${row + 1}`)],
    ...header.map((name, at) => [
      String(at + 1),
      printable(name),
      roles[at],
      ...shown.map((cells) => brief(cells[at])),
    ]),
  ]);
}

function brief(cell: string): string {
  const text = printable(cell);
  return text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH - 1)}…` : text;
}
