import type { Command } from "commander";
import { closedFormBound } from "../../shared/coding/analysis/bounds.ts";
import { OutsideTheorem, shortName } from "../../shared/coding/analysis/conditions.ts";
import { sweep, type SweepRow } from "../../shared/coding/analysis/sweep.ts";
import { MAX_TRIALS } from "../../shared/coding/analysis/trials.ts";
import type { Code } from "../../shared/coding/code.ts";
import { InputError } from "../../shared/input-error.ts";
import { range } from "../../shared/lists.ts";
import { readCode, readWholes, withCodeFlags } from "../code-flags.ts";
import { figure, table } from "../table.ts";

const DEFAULT_TRIALS = 200;
const DEFAULT_STEPS = 8;

type Flags = { readonly json?: boolean; readonly stragglers?: string; readonly trials: string } & Record<
  string,
  unknown
>;

export function addSweep(program: Command): void {
  withCodeFlags(program.command("sweep").description("measure the error against the number of stragglers"))
    .option("--stragglers <counts>", "numbers of stragglers, such as 0,4,8 (default: up to half the seats)")
    .option("--trials <number>", "random draws of the code and the stragglers", String(DEFAULT_TRIALS))
    .action(printSweep);
}

async function printSweep({ json, stragglers: counts, trials: trialsText, ...settings }: Flags): Promise<void> {
  const { code, seed } = await readCode(settings);
  const { seats } = code.design;
  const stragglers = counts === undefined ? upToHalf(seats) : readWholes("--stragglers", counts, seats);
  if (stragglers.length === 0) throw new InputError("--stragglers needs at least one number, such as 0,1,2.");
  const trials = Number(trialsText);
  if (!Number.isInteger(trials) || trials < 1 || trials > MAX_TRIALS) {
    throw new InputError(`--trials must be a whole number from 1 to ${MAX_TRIALS}, not ${JSON.stringify(trialsText)}.`);
  }
  const rows = sweep(code, { stragglers, trials, seed });
  process.stdout.write(`${json ? JSON.stringify(rows) : asLines(code, trials, rows).join("\n")}\n`);
}

function upToHalf(seats: number): number[] {
  const step = Math.ceil(seats / 2 / DEFAULT_STEPS);
  return range(Math.floor(seats / 2 / step) + 1).map((index) => index * step);
}

function asLines(code: Code, trials: number, rows: readonly SweepRow[]): string[] {
  const { scheme, design, m } = code;
  const cells = rows.map(({ stragglers, mean, max, upperBound, lowerBound }) => [
    String(stragglers),
    ...[mean, max, upperBound, lowerBound].map(figure),
  ]);
  return [
    `Error of the ${scheme} scheme on ${shortName(design)} with m = ${m}, of a possible ${m * design.shards}. Trials: ${trials}.`,
    "",
    ...table([["Stragglers", "Mean", "Max", "Upper bound", "Lower bound"], ...cells]),
    "",
    upperBoundNote(code),
    "The lower bound is on the worst set of stragglers, so random sets may lie below it.",
  ];
}

function upperBoundNote(code: Code): string {
  try {
    closedFormBound(code, 0);
  } catch (error) {
    if (!(error instanceof OutsideTheorem)) throw error;
    return error.message;
  }
  return code.redraws
    ? "The upper bound is on the mean, so one trial may lie above it."
    : "The upper bound holds in every trial.";
}
