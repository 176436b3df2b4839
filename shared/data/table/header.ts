import { range, sum } from "../../lists.ts";
import type { Task } from "../task.ts";
import { isDate, isMissing, nameKey, valueKey } from "./cells.ts";
import type { Line } from "./lines.ts";
import { isNumber, readNumber } from "./numbers.ts";

const NO_UNIT = "-";

/** Whether a line names the columns, judged against some of the lines below it. */
export type HeaderTest = (cells: readonly string[], below: readonly Line[]) => boolean;

/** Each column votes on whether the cell is one of its values. */
export const looksLikeHeader: HeaderTest = (cells, below) => {
  if (countsColumns(cells)) return !below.some((line) => countsColumns(line.cells));
  const votes = sum(cells.map((cell, column) => vote(cell, valuesIn(below, column))));
  return votes === 0 ? !cells.some(isNumber) : votes > 0;
};

/** A file for a known task may have a single row, so the task's names and values are better evidence. */
export function namesColumnsOf({ classes, table }: Required<Pick<Task, "classes" | "table">>): HeaderTest {
  const names = new Set(table.header.map(nameKey));
  const categories = table.columns.flatMap((column) => (column.encoding === "one-hot" ? column.categories : []));
  const values = new Set([...classes, ...categories].map(valueKey));
  return (cells, below) => {
    const keys = new Set(cells.map(nameKey));
    if (table.columns.every(({ name }) => keys.has(nameKey(name)))) return true;
    const nameCount = cells.filter((cell) => !isNumber(cell) && names.has(nameKey(cell))).length;
    const valueCount = cells.filter((cell) => isNumber(cell) || values.has(valueKey(cell))).length;
    return nameCount === valueCount ? looksLikeHeader(cells, below) : nameCount > valueCount;
  };
}

/** Whether words stand above numbers, and no number does, as in a header or a line of units. */
export function captionsNumbers(cells: readonly string[], below: readonly Line[]): boolean {
  const captions = cells.filter((cell, column) => !isMissing(cell) && isMostly(valuesIn(below, column), isNumber));
  const isWorded = captions.some((cell) => /[\p{L}%]/u.test(cell)) || cells.every((cell) => cell === NO_UNIT);
  return isWorded && !captions.some(isNumber);
}

/** The header 0, 1, 2, … that pandas gives to unnamed columns, perhaps between an index and a label. */
function countsColumns(cells: readonly string[]): boolean {
  const named = cells.filter((cell) => cell !== "");
  const counters = isNumber(named[named.length - 1]) ? named : named.slice(0, -1);
  return counters.length > 2 && counters.join() === range(counters.length).join();
}

/** 1 for a name, −1 for a value, and 0 where the column cannot tell. */
function vote(cell: string, values: readonly string[]): number {
  if (isMissing(cell) || values.length === 0) return 0;
  if (isMostly(values, isDate)) return isDate(cell) ? -1 : 1;
  if (isMostly(values, isNumber)) {
    if (!isNumber(cell)) return 1;
    // A number far from all the others may be a name, such as a year.
    const numbers = values.filter(isNumber).map((value) => readNumber(value));
    const [least, most, number] = [Math.min(...numbers), Math.max(...numbers), readNumber(cell)];
    return number < 2 * least - most || number > 2 * most - least ? 0 : -1;
  }
  const keys = new Set(values.map(valueKey));
  if (keys.has(valueKey(cell))) return -1;
  return keys.size <= values.length / 2 ? 1 : 0;
}

function valuesIn(lines: readonly Line[], column: number): string[] {
  return lines.map(({ cells }) => cells.at(column) ?? "").filter((cell) => !isMissing(cell));
}

function isMostly(values: readonly string[], test: (value: string) => boolean): boolean {
  return values.filter(test).length > values.length / 2;
}
