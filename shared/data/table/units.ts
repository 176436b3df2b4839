import { isNumber, provenMarks } from "./numbers.ts";
import type { Table } from "./table.ts";

const MEASURE = /^([^\p{L}°]*\d)( ?)([\p{L}°][\p{L}°/²³]{0,11})$/u;
/** Without a space only these count, since 3A and 4th are names. */
const SYMBOL =
  /^([kcmµμnd]?[mgl][²³]?|m[lL]|m?s|min|h|km\/h|m\/s|mph|lbs?|oz|ft|in|°[CF]?|[kMG]?(Hz|Wh?|Pa)|[kKMGT]B|kcal|px)$/;
/** The other cells are taken for slips. */
const LEAST_SHARE = 0.9;

/** The one unit that follows a column's numbers, as in "153 mm". No cell may be missing. */
export function unitOf(cells: readonly string[]): string | undefined {
  const unit = cells.map(unitIn).find((found) => found !== undefined);
  if (unit === undefined) return undefined;
  const fitting = cells.filter((cell) => unitIn(cell) === unit || isNumber(cell));
  return fitting.length >= LEAST_SHARE * cells.length ? unit : undefined;
}

export function withoutUnit(table: Table, at: number, unit: string | undefined): Table {
  if (unit === undefined) return table;
  const cells = table.columns[at].map((cell) => (cell.endsWith(unit) ? cell.slice(0, -unit.length).trimEnd() : cell));
  const bare = cells.map((cell, row) => (isNumber(cell) ? cell : table.columns[at][row]));
  return {
    ...table,
    columns: table.columns.map((others, column) => (column === at ? bare : others)),
    marks: table.marks.map((marks, column) => (column === at ? provenMarks(bare) : marks)),
  };
}

function unitIn(cell: string): string | undefined {
  const parts = MEASURE.exec(cell);
  if (!parts) return undefined;
  const [, number, space, unit] = parts;
  return isNumber(number) && (space !== "" || SYMBOL.test(unit)) ? unit : undefined;
}
