import type { Command } from "commander";
import { InputError } from "../../shared/input-error.ts";
import { MODEL_FILES } from "../../shared/learning/output/names.ts";
import { printable, warn } from "../printable.ts";
import { figure, table } from "../table.ts";

const VALUE_DIGITS = 6;

export function addPredict(program: Command): void {
  program
    .command("predict")
    .description("apply a trained model to the rows or images in a file")
    .argument("<folder>", "what run or simulate wrote with --out")
    .argument("<file>", "a table, an image, an IDX file, or a folder or zip of images")
    .option("--json", "print the predictions as JSON")
    .action(run);
}

async function run(folder: string, file: string, { json }: { json?: boolean }): Promise<void> {
  const { readPresent } = await import("../../training/model.ts");
  const { readFiles } = await import("../../training/data.ts");
  const { startBackend } = await import("../../shared/learning/backends.ts");
  const { predictFiles } = await import("../../shared/learning/output/predict-files.ts");
  const model = await readPresent(folder, MODEL_FILES);
  if (model.length === 0) throw new InputError(`${folder} holds no model. Give a folder that was written with --out.`);
  await startBackend("auto");
  const { rows, names, warnings } = await predictFiles(model, await readFiles(file));
  warnings.forEach(warn);

  const cells = rows.map((row, at) => [
    printable(names?.[at] ?? String(at + 1)),
    ...("value" in row
      ? [String(Number(row.value.toPrecision(VALUE_DIGITS)))]
      : [printable(row.label), figure(row.confidence)]),
  ]);
  const lines = json ? [JSON.stringify(rows)] : table([[names ? "file" : "row", ...Object.keys(rows[0])], ...cells]);
  process.stdout.write(`${lines.join("\n")}\n`);
}
