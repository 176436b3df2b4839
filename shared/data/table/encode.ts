import { InputError } from "../../input-error.ts";
import { mean, median, sum } from "../../lists.ts";
import { counted, listed, quoted } from "../../wording.ts";
import { MAX_VALUES } from "../limits.ts";
import type { Column } from "../task.ts";
import { byKey, isMissing, tally, valueKey } from "./cells.ts";
import { monthOf } from "./dates.ts";
import { packBins, packedWidth } from "./packing.ts";
import type { Role } from "./roles.ts";
import type { Table } from "./table.ts";
import { withoutUnit } from "./units.ts";
import { numbersIn } from "./values.ts";
import { binOf, wordsOf } from "./words.ts";

/** Shared by the columns of text, of which each gets at least a quarter. */
const BINS = 4096;

/** A column of the task, with the values that a file has for it. */
export type Source =
  | { readonly column: Extract<Column, { encoding: "number" }>; readonly numbers: Float64Array }
  | { readonly column: Extract<Column, { encoding: "one-hot" }>; readonly cells: readonly string[] }
  | { readonly column: Extract<Column, { encoding: "words" }>; readonly texts: readonly string[] };

/** Learns a column's scaling or categories from the training rows alone. Undefined if they have no value in it. */
export function fitColumn(
  table: Table,
  { at, roles, train }: { at: number; roles: readonly Role[]; train: readonly number[] },
  warnings: string[],
): Source | undefined {
  const name = table.header[at];
  const { encoding, unit, dates } = roles[at];
  if (encoding === "words") {
    const texts = roles.filter((role) => role.encoding === "words").length;
    return { column: { name, encoding, bins: BINS / (texts > 2 ? 4 : texts) }, texts: table.columns[at] };
  }
  if (encoding === "one-hot") {
    const cells = dates ? table.columns[at].map((cell) => monthOf(cell, dates) ?? "") : table.columns[at];
    if (dates) warnings.push(`Took ${quoted(name)} as dates, and used only their months.`);
    const values = tally(train.map((row) => cells[row])).sort(byKey);
    if (values.length === 0) return undefined;
    const lone = values.filter(({ count }) => count === 1).map((value) => value.name);
    if (lone.length > 0 && !dates) {
      warnings.push(
        `${quoted(name)} has categories in only one training row, which may be typing errors: ${listed(lone)}.`,
      );
    }
    const imputed = values.reduce((most, value) => (value.count > most.count ? value : most)).name;
    return {
      column: { name, encoding, categories: values.map((value) => value.name), imputed, ...(dates && { dates }) },
      cells,
    };
  }
  const numbers = numbersIn(withoutUnit(table, at, unit), at, warnings);
  const known = train.map((row) => numbers[row]).filter((value) => !Number.isNaN(value));
  if (known.length === 0) return undefined;
  return {
    column: { name, encoding: "number", ...scalingOf(known), imputed: median(known), ...(unit && { unit }) },
    numbers,
  };
}

/** What brings the values to a mean of 0 and a standard deviation of 1. */
export function scalingOf(values: readonly number[]): { mean: number; scale: number } {
  const centre = mean(values);
  const deviation = Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
  // Rounding in the mean gives equal values a tiny deviation, which must not become the scale.
  return { mean: centre, scale: deviation > 0 && values.some((value) => value !== values[0]) ? deviation : 1 };
}

/** Reads a file's column for a column that was fitted before. */
export function sourceOf(table: Table, at: number, column: Column, warnings: string[]): Source {
  const isPadding = at >= table.columns.length;
  const cells = isPadding ? table.lines.map(() => "") : table.columns[at];
  if (column.encoding === "words") return { column, texts: cells };
  if (column.encoding === "one-hot") {
    const { dates } = column;
    return { column, cells: dates ? cells.map((cell) => monthOf(cell, dates) ?? cell) : cells };
  }
  const numbers = isPadding
    ? new Float64Array(cells.length).fill(NaN)
    : numbersIn(withoutUnit(table, at, column.unit), at, warnings);
  const word = cells.findIndex((cell) => /\p{L}/u.test(cell) && !isMissing(cell));
  if (word >= 0 && numbers.every(Number.isNaN)) {
    const found = `line ${table.lines[word]} has ${quoted(cells[word])}`;
    throw new InputError(
      `${quoted(column.name)} must hold numbers, but ${found}. Check that column ${at + 1} is the right one.`,
    );
  }
  return { column, numbers };
}

/** The features of every row, one row after another. */
export function encode(
  sources: readonly Source[],
  lines: Table["lines"],
  warnings: string[],
): { features: Float32Array; missing: number } {
  const width = sum(sources.map(({ column }) => packedWidth(column)));
  if (width * lines.length > MAX_VALUES) {
    const size = `${counted(lines.length, "row")} of ${counted(width, "feature")}`;
    throw new InputError(`${size} are over the limit of ${counted(MAX_VALUES, "value")}. Use fewer rows or columns.`);
  }
  const features = new Float32Array(width * lines.length);
  let [offset, missing] = [0, 0];
  for (const source of sources) {
    const put: Put = (row, feature, value) => (features[row * width + offset + feature] = value);
    const gaps =
      "texts" in source
        ? putWords(source, (row) => features.subarray(row * width + offset))
        : "numbers" in source
          ? putNumbers(source, put)
          : putCategories(source, put, lines, warnings);
    if (gaps > 0)
      warnings.push(
        `${quoted(source.column.name)} has ${counted(gaps, "missing value")}, ${describeFiller(source.column)}.`,
      );
    offset += packedWidth(source.column);
    missing += gaps;
  }
  return { features, missing };
}

function describeFiller(column: Column): string {
  if (column.encoding === "words") return "taken as text with no words";
  const { imputed } = column;
  const filler =
    typeof imputed === "number" ? `median, ${Number(imputed.toPrecision(6))}` : `commonest, ${quoted(imputed)}`;
  return `filled with the training rows' ${filler}`;
}

type Put = (row: number, feature: number, value: number) => void;

/** Returns how many were missing. */
function putWords(
  { column, texts }: Extract<Source, { texts: unknown }>,
  placeOf: (row: number) => Float32Array,
): number {
  texts.forEach((text, row) => {
    if (!isMissing(text))
      packBins(
        Array.from(wordsOf(text), (word) => binOf(word, column.bins)),
        placeOf(row),
      );
  });
  return texts.filter(isMissing).length;
}

/** Returns how many were missing. */
function putNumbers({ column, numbers }: Extract<Source, { numbers: unknown }>, put: Put): number {
  numbers.forEach((value, row) =>
    put(row, 0, ((Number.isNaN(value) ? column.imputed : value) - column.mean) / column.scale),
  );
  return numbers.filter(Number.isNaN).length;
}

/** Returns how many were missing. A category that no training row has leaves all its column's features at 0. */
function putCategories(
  { column, cells }: Extract<Source, { cells: unknown }>,
  put: Put,
  lines: Table["lines"],
  warnings: string[],
): number {
  const features = new Map(column.categories.map((category, feature) => [valueKey(category), feature]));
  const unseen: number[] = [];
  cells.forEach((cell, row) => {
    const feature = features.get(valueKey(isMissing(cell) ? column.imputed : cell));
    if (feature === undefined) unseen.push(row);
    else put(row, feature, 1);
  });
  if (unseen.length > 0) {
    warnings.push(
      `${quoted(column.name)} has ${counted(unseen.length, "value")} that no training row has, taken as none of its ` +
        `categories. The first is ${quoted(cells[unseen[0]])} on line ${lines[unseen[0]]}.`,
    );
  }
  return cells.filter(isMissing).length;
}
