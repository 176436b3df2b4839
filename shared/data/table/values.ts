import { counted, quoted } from "../../wording.ts";
import { isMissing } from "./cells.ts";
import { type DecimalMark, isAmbiguous, readNumber } from "./numbers.ts";
import type { Table } from "./table.ts";

/** A column as numbers, with NaN for each cell that is missing or is no number. */
export function numbersIn(table: Table, column: number, warnings: string[]): Float64Array {
  const cells = table.columns[column];
  const mark = decimalMark(table, column, warnings);
  const numbers = new Float64Array(cells.length).map((_, row) => readNumber(cells[row], mark));
  const slips = table.lines.flatMap((line, row) =>
    Number.isNaN(numbers[row]) && !isMissing(cells[row]) ? `${quoted(cells[row])} on line ${line}` : [],
  );
  if (slips.length > 0) {
    const what = counted(slips.length, "cell that is not a number", "cells that are not numbers");
    warnings.push(`${quoted(table.header[column])} has ${what}, taken as missing. The first is ${slips[0]}.`);
  }
  return numbers;
}

/** The column's own evidence comes first, then the other columns', and last the habit that goes with the delimiter. */
function decimalMark(
  { header, columns, lines, marks, delimiter }: Table,
  column: number,
  warnings: string[],
): DecimalMark {
  if (marks[column].length === 1) return marks[column][0];
  const inFile = [...new Set(marks.flat())];
  if (inFile.length === 1) return inFile[0];
  const row = columns[column].findIndex(isAmbiguous);
  if (row < 0) return ".";
  const cell = columns[column][row];
  const mark = delimiter === ";" && cell.includes(",") ? "," : ".";
  const isPlainCsv = delimiter === "," && cell.includes(".") && inFile.length === 0;
  if (!isPlainCsv) {
    warnings.push(
      `In ${quoted(header[column])}, ${quoted(cell)} on line ${lines[row]} can be read two ways, and was read as ` +
        `${readNumber(cell, mark)}. If that is wrong, save the numbers with a decimal point and no thousands marks.`,
    );
  }
  return mark;
}
