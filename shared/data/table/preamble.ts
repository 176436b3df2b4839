import { listed } from "../../wording.ts";
import type { Line } from "./lines.ts";
import { isNumber } from "./numbers.ts";

const ORANGE_TYPE = /^(c|continuous|d|discrete|s|string|text|t|time)$/;
const ORANGE_FLAG = /^(c|class|m|meta|i|ignore|w|weight|\S+=\S*)?$/;

/** What a file says that a column is. */
export type Declared = "label" | "categories" | "aside" | undefined;

/** Orange writes a line of types and a line of flags under the names. Gives the lines without those two. */
export function readOrangeHeader(lines: readonly Line[]): { lines: Line[]; declared: Declared[] } | undefined {
  if (lines.length < 3) return undefined;
  const [names, { cells: types }, third] = lines;
  // A list of a column's values may stand for its type.
  const areTypes = types.every((type) => type === "" || type.includes(" ") || ORANGE_TYPE.test(type));
  if (!areTypes || !types.some((type) => ORANGE_TYPE.test(type))) return undefined;
  const flags = third.cells.map((cell) => cell.split(" "));
  const hasFlags = flags.flat().every((flag) => ORANGE_FLAG.test(flag));
  // Single letters alone may be rows of data.
  const isSpelledOut = types.some((type) => type === "continuous" || type === "discrete");
  const isSparse = third.cells.some((cell) => cell.length !== 1);
  if (hasFlags ? !isSparse && !isSpelledOut : !isSpelledOut || third.number !== names.number + 3) return undefined;
  const declared = types.map((type, column): Declared => {
    const has = (pattern: RegExp) => hasFlags && flags.at(column)?.some((flag) => pattern.test(flag));
    if (has(/^(c|class)$/)) return "label";
    if (has(/^(m|meta|i|ignore|w|weight)$/)) return "aside";
    return /^(d|discrete)$| /.test(type) ? "categories" : undefined;
  });
  return { lines: [names, ...lines.slice(hasFlags ? 3 : 2)], declared };
}

/** scikit-learn starts a file with its counts of rows and features, then its classes. Gives the rows, with those names. */
export function readCountsLine(lines: readonly Line[], warnings: string[]): Line[] | undefined {
  const [rowCount, featureCount, ...rest] = lines[0].cells;
  const classes = rest.filter((cell) => cell !== "");
  if (rowCount !== String(lines.length - 1) || classes.length < 2 || classes.some(isNumber)) return undefined;
  const label = Number(featureCount);
  const names = new Map(classes.map((name, index) => [String(index), name]));
  const rows: Line[] = [];
  for (const { number, cells } of lines.slice(1)) {
    const name = names.get(cells[label]);
    if (name === undefined || cells.slice(label + 1).some((cell) => cell !== "")) return undefined;
    rows.push({ number, cells: [...cells.slice(0, label), name] });
  }
  warnings.push(`Took line ${lines[0].number} as counts, and as names for the classes from 0: ${listed(classes)}.`);
  return rows;
}
