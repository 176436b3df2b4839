import { type Command, Option } from "commander";
import { prepareOutput } from "../../training/output.ts";
import { readWhole } from "../flags.ts";
import { printable } from "../printable.ts";
import { EXPERIMENT_NAMES, FULL_EFFORT, QUICK_EFFORT, readNames } from "../reproduce/catalogue.ts";

const LARGEST_SEED = 2 ** 32 - 1;

interface Flags {
  readonly out: string;
  readonly only?: string[];
  readonly full?: boolean;
  readonly seed: string;
  readonly json?: boolean;
}

export function addReproduce(program: Command): void {
  program
    .command("reproduce")
    .description("draw the paper's figures, as SVG and CSV")
    .option("--out <folder>", "where to write the figures", "figures")
    .option("--only <names...>", `draw only these: ${EXPERIMENT_NAMES.join(", ")}`)
    .option("--full", "use the paper's trial counts, which takes hours")
    .addOption(new Option("--seed <number>", "decides every random draw").default("1", "1"))
    .option("--json", "print the files and times as JSON")
    .action(run);
}

async function run({ out, only, full, seed, json }: Flags): Promise<void> {
  const names = only ? readNames(only) : EXPERIMENT_NAMES;
  const options = { out, seed: readWhole("--seed", seed, LARGEST_SEED), effort: full ? FULL_EFFORT : QUICK_EFFORT };
  await prepareOutput(out);
  const { reproduce } = await import("../reproduce/reproduce.ts");
  const drawn = await reproduce(names, { ...options, say: console.error });
  console.log(json ? JSON.stringify(drawn) : drawn.flatMap(({ svg, csv }) => [svg, csv].map(printable)).join("\n"));
}
