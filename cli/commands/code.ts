import type { Command } from "commander";
import type { Matrix } from "ml-matrix";
import { conditionNumber } from "../../shared/coding/analysis/condition-number.ts";
import { describeCode } from "../../shared/coding/analysis/describe.ts";
import type { Code } from "../../shared/coding/code.ts";
import { decode, isExact } from "../../shared/coding/decode.ts";
import { assignmentMatrix } from "../../shared/coding/designs/design.ts";
import { range } from "../../shared/lists.ts";
import { seededRandom } from "../../shared/random.ts";
import { readCode, readWholes, withCodeFlags } from "../code-flags.ts";
import { figure, table } from "../table.ts";

/** With more seats than this, a row of B is too wide for a terminal. */
const WIDEST_MATRIX = 16;

type Flags = { readonly json?: boolean; readonly missing?: string } & Record<string, unknown>;
type Recovery = ReturnType<typeof recover>;

export function addCode(program: Command): void {
  withCodeFlags(program.command("code").description("print one code: who holds what, and its coefficients"))
    .option("--missing <seats>", "also decode without these seats, such as 3,5")
    .action(printCode);
}

async function printCode({ json, missing, ...settings }: Flags): Promise<void> {
  const { code, seed } = await readCode(settings);
  const absent = missing === undefined ? [] : readWholes("--missing", missing, code.design.seats - 1);
  const responders = range(code.design.seats).filter((seat) => !absent.includes(seat));
  const encoding = code.encoding(seededRandom(seed, "encoding"), responders);
  const recovery = missing === undefined ? undefined : recover(code, encoding, responders);
  const text = json ? JSON.stringify(asJson(code, encoding, recovery)) : asLines(code, encoding, recovery).join("\n");
  process.stdout.write(`${text}\n`);
}

function recover({ m }: Code, encoding: Matrix, responders: number[]) {
  return { ...decode(encoding, m, responders), responders, condition: conditionNumber(encoding, responders) };
}

/** JSON has no infinity, so the `condition` of dependent columns comes out as null. */
function asJson({ design, m }: Code, encoding: Matrix, recovery?: Recovery) {
  return {
    n: design.seats,
    k: design.shards,
    m,
    assignment: assignmentMatrix(design).to2DArray(),
    encoding: encoding.to2DArray(),
    ...(recovery && { decoding: recovery.matrix.to2DArray(), error: recovery.error, condition: recovery.condition }),
  };
}

function asLines(code: Code, encoding: Matrix, recovery?: Recovery): string[] {
  const holdings = code.design.shardsOf.map((held, seat) => [String(seat), held.join(" ")]);
  return [
    ...describeCode(code),
    "",
    "Assignment A",
    ...table([["Seat", "Shards"], ...holdings]),
    "",
    ...encodingLines(code, encoding),
    ...(recovery ? ["", ...recoveryLines(code, recovery)] : []),
  ];
}

function encodingLines({ design: { seats, shards }, redraws }: Code, encoding: Matrix): string[] {
  if (seats > WIDEST_MATRIX) return [`Encoding B is ${encoding.rows} × ${seats}. Add --json to print it.`];
  const rows = encoding
    .to2DArray()
    .map((entries, row) => [String(Math.floor(row / shards)), String(row % shards), ...entries.map(coefficient)]);
  return [
    `Encoding B, with a column for each seat${redraws ? " (one draw; each round has its own)" : ""}`,
    ...table([["Block", "Shard", ...range(seats).map(String)], ...rows]),
  ];
}

function recoveryLines({ design, m }: Code, { matrix, error, responders, condition }: Recovery): string[] {
  const rows = responders.map((seat) => [String(seat), ...matrix.getRow(seat).map(coefficient)]);
  return [
    `Decoding R, from ${responders.length} of ${design.seats} seats`,
    ...table([["Seat", ...range(m).map((block) => `Block ${block}`)], ...rows]),
    "",
    isExact(error) ? "Error: 0, the gradient is exact" : `Error: ${figure(error)} of a possible ${m * design.shards}`,
    `Condition number: ${figure(condition)}`,
  ];
}

function coefficient(value: number): string {
  if (value === 0) return ".";
  return Number.isInteger(value) ? String(value) : figure(value);
}
