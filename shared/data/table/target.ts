// The label of a regression.
import { InputError } from "../../input-error.ts";
import { range } from "../../lists.ts";
import { counted, quoted } from "../../wording.ts";
import type { Target } from "../task.ts";
import { tally } from "./cells.ts";
import { isContinuous, isTooVaried } from "./label.ts";
import { roleOf } from "./roles.ts";
import { keepRows, type Table } from "./table.ts";
import { unitOf, withoutUnit } from "./units.ts";
import { numbersIn } from "./values.ts";

/** Whether a label is a measurement, and not classes or identifiers. Every cell must have a value. */
export function isQuantity(table: Table, label: number): boolean {
  const cells = table.columns[label];
  const { encoding, unit } = roleOf(table.header[label], cells, table.declared[label]);
  if (encoding !== "number") return false;
  if (isTooVaried(tally(cells).length, cells.length)) return true;
  const numbers = [...new Set(numbersIn(withoutUnit(table, label, unit), label, []))];
  return !numbers.some(Number.isNaN) && isContinuous(numbers);
}

/**
 * The rows whose label is a number, and those numbers.
 * @throws InputError if most are not.
 */
export function readValues(
  labelled: Table,
  label: number,
  warnings: string[],
  { unit }: Pick<Target, "unit"> = { unit: unitOf(labelled.columns[label]) },
): { table: Table; values: number[]; unit?: string } {
  const { header, columns, lines } = labelled;
  const numbers = numbersIn(withoutUnit(labelled, label, unit), label, warnings);
  const kept = range(numbers.length).filter((row) => !Number.isNaN(numbers[row]));
  const [name, slip] = [quoted(header[label]), numbers.findIndex(Number.isNaN)];
  if (slip >= 0 && kept.length <= numbers.length / 2) {
    throw new InputError(
      `For a regression, ${name} must hold numbers, but line ${lines[slip]} has ${quoted(columns[label][slip])}. ` +
        "Choose another column with --label NAME.",
    );
  }
  if (slip >= 0) warnings.push(`Left out ${counted(numbers.length - kept.length, "row")} with no number for ${name}.`);
  return { table: keepRows(labelled, kept), values: kept.map((row) => numbers[row]), unit };
}

export function scaled(values: readonly number[], { mean, scale }: Target): Float32Array {
  return Float32Array.from(values, (value) => (value - mean) / scale);
}
