import { InputError } from "../../input-error.ts";
import { range } from "../../lists.ts";
import { counted, listed, quoted } from "../../wording.ts";
import { byKey, nameKey, type Tally, tally, tidy, valueKey } from "./cells.ts";
import { isNumber, readNumber } from "./numbers.ts";
import { tallyClasses } from "./spellings.ts";
import type { Table } from "./table.ts";
import { areSentences } from "./words.ts";

const MAX_CLASSES = 1000;
/** More different numbers than this are a measurement, unless they count up from 0 or 1 as class numbers do. */
const MAX_GRADES = { whole: 20, fractional: 10 };
/** More classes than this must average two rows each. */
const FEW_CLASSES = 10;
const LEAST_CLASS_ROWS = 5;
const LABEL_NAME = /^(label|labels|class label|target)$/;
const CHOOSE = "Choose the column to predict (--label NAME).";

/** The columns with this name: the one spelled exactly so, or else all that differ only in case and spaces. */
export function columnsNamed(header: readonly string[], name: string): number[] {
  const exact = header.indexOf(tidy(name));
  const key = nameKey(name);
  return exact >= 0 ? [exact] : range(header.length).filter((column) => nameKey(header[column]) === key);
}

/** The column that the file marks or names as its label, or else the last. */
export function guessLabel({ header, columns, declared }: Table, warnings: string[]): number {
  const last = header.length - 1;
  const isNamed = (name: string, column: number) => {
    // Among the features, "class" is as often a ticket's or a vehicle's.
    const fits = LABEL_NAME.test(name) || (name === "class" && (column === 0 || column === last));
    return fits && !isCaptions(columns[column]);
  };
  const found = declared.includes("label") ? declared.indexOf("label") : header.map(nameKey).findLastIndex(isNamed);
  const label = found < 0 ? (labelOfText(columns) ?? last) : found;
  if (label !== last)
    warnings.push(`Took ${quoted(header[label])} as the label, not the last column. Choose another with --label NAME.`);
  return label;
}

/** Free text is no label. If the table ends with some, the label is its one column that could be. */
function labelOfText(columns: Table["columns"]): number | undefined {
  const isVaried = (cells: readonly string[]) => isTooVaried(new Set(cells).size, cells.length);
  const last = columns[columns.length - 1];
  if (!areSentences(last) || !isVaried(last)) return undefined;
  const others = range(columns.length).filter((at) => !isVaried(columns[at]) && tally(columns[at]).length > 1);
  return others.length === 1 ? others[0] : undefined;
}

function isCaptions(cells: readonly string[]): boolean {
  return !cells.some(isNumber) && new Set(cells).size > Math.max(FEW_CLASSES, cells.length / 2);
}

/** `wanted` is a name, or a number from 1. */
export function findLabel({ header, hasHeader }: Table, wanted: string, warnings: string[]): number {
  const named = columnsNamed(header, wanted);
  const position = /^\d+$/.test(tidy(wanted)) ? Number(tidy(wanted)) - 1 : -1;
  const isPosition = position >= 0 && position < header.length;
  if (named.length > 1) {
    const numbers = named.map((column) => column + 1).join(" and ");
    throw new InputError(`The label ${quoted(wanted)} fits columns ${numbers}. Give the column's number.`);
  }
  if (named.length === 1) {
    if (isPosition && position !== named[0]) {
      warnings.push(`Took the label ${quoted(wanted)} as the name of column ${named[0] + 1}, not as a column number.`);
    }
    return named[0];
  }
  if (isPosition) return position;
  const choices = hasHeader ? `Give one of ${listed(header)}, or` : "The file has no header, so give";
  throw new InputError(`There is no label column ${quoted(wanted)}. ${choices} a number from 1 to ${header.length}.`);
}

/** Every cell must have a value. */
export function readClasses(
  name: string,
  cells: readonly string[],
  warnings: string[],
  { mergeAll = false } = {},
): { classes: Tally[]; labels: Uint16Array } {
  const values = mergeAll ? tally(cells) : tallyClasses(cells, warnings);
  const areNumbers = values.every(({ key }) => isNumber(key));
  const fault = faultOf(values, cells.length, areNumbers);
  if (fault) throw new InputError(`The label column ${quoted(name)} ${fault}. ${CHOOSE}`);
  const classes = areNumbers
    ? values.map((value) => ({ ...value, name: value.key })).sort((a, b) => readNumber(a.key) - readNumber(b.key))
    : values.sort(byKey);
  if (areNumbers && classes.length > MAX_GRADES.whole) {
    warnings.push(
      `Took the ${classes.length} numbers of ${quoted(name)} as classes. If they are a quantity, use --task regression.`,
    );
  }
  const rare = classes.filter(({ count }) => count < LEAST_CLASS_ROWS).map((value) => value.name);
  if (rare.length > 0) {
    warnings.push(
      `Classes with under ${LEAST_CLASS_ROWS} rows are hard to learn, and may be typing errors: ${listed(rare)}.`,
    );
  }
  const indices = new Map(classes.map(({ key }, index) => [key, index]));
  return { classes, labels: Uint16Array.from(cells, (cell) => indices.get(cell) ?? indices.get(valueKey(cell)) ?? 0) };
}

function faultOf(values: readonly Tally[], rows: number, areNumbers: boolean): string | undefined {
  const { length } = values;
  if (length === 0) return "has no values";
  if (length === 1) return `has only one class, ${quoted(values[0].name)}, and training needs two or more`;
  if (length === rows || isTooVaried(length, rows)) {
    const fault = `has ${counted(length, "different value")} in ${counted(rows, "row")}, too few rows for each to be a class`;
    return areNumbers ? `${fault}. If it is continuous, use --task regression` : fault;
  }
  return length > MAX_CLASSES ? `has ${length} classes, over the limit of ${MAX_CLASSES}` : undefined;
}

export function isTooVaried(values: number, rows: number): boolean {
  return values > Math.max(FEW_CLASSES, rows / 2);
}

/** Of numbers that all differ. */
export function isContinuous(numbers: readonly number[]): boolean {
  if (!numbers.every(Number.isInteger)) return numbers.length > MAX_GRADES.fractional;
  return numbers.length > MAX_GRADES.whole && numbers.some((number) => number < 0 || number > numbers.length);
}
