import { InputError } from "../../input-error.ts";
import { range } from "../../lists.ts";
import { counted, quoted } from "../../wording.ts";
import { valueKey } from "./cells.ts";
import { commonest } from "./commonest.ts";
import type { Convention } from "./conventions.ts";
import { captionsNumbers, type HeaderTest, looksLikeHeader } from "./header.ts";
import { type Line, readLines } from "./lines.ts";
import { type DecimalMark, isNumber, provenMarks } from "./numbers.ts";
import { type Declared, readCountsLine, readOrangeHeader } from "./preamble.ts";

const MAX_TITLE_LINES = 30;
const SAMPLED_LINES = 200;
const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt|mean|average):?$/i;

/** The rectangle of data in a file. */
export interface Table {
  /** Unique, and never empty. */
  readonly header: string[];
  readonly hasHeader: boolean;
  /** The cells of each column. */
  readonly columns: readonly (readonly string[])[];
  /** For each row, its line in the file. */
  readonly lines: readonly number[];
  /** How many empty, unnamed columns were dropped from the right. */
  readonly padding: number;
  readonly delimiter: string;
  /** The decimal marks that each column proves to be in use. */
  readonly marks: readonly DecimalMark[][];
  /** Empty unless the file says what its columns are. */
  readonly declared: readonly Declared[];
}

interface Options {
  readonly isHeader?: HeaderTest;
  readonly overlooked?: readonly Convention[];
}

/** Finds the header and the rows among titles, comments and footers. What it skips, it adds to `warnings`. */
export function parseTable(
  bytes: Uint8Array,
  warnings: string[],
  { isHeader = looksLikeHeader, overlooked = [] }: Options = {},
): Table {
  const { lines: all, delimiter } = readLines(bytes, warnings, overlooked);
  const orange = overlooked.includes("Orange header") ? undefined : readOrangeHeader(all);
  const named = overlooked.includes("counts line") ? undefined : readCountsLine(all, warnings);
  const lines = orange?.lines ?? named ?? all;
  const { header, start } = orange ? { header: lines[0], start: 1 } : findStart(lines, named ? () => false : isHeader);
  const body = lines.slice(start, findEnd(lines, start));
  const length = commonest(body.map(({ cells }) => cells.length)).value;
  const isAside = ({ cells }: Line) =>
    (cells[0].startsWith("#") && cells.length !== length) || header?.cells.every((name, at) => name === cells[at]);
  const rows = body.filter((line) => !isAside(line));
  if (rows.length === 0) throw new InputError("The file has a header but no rows. Add a row for each example.");

  const width = checkedWidth(rows, length, header);
  const kept = new Set([header, ...rows]);
  const skipped = lines.filter((line) => !kept.has(line));
  if (skipped.length > 0) warnings.push(describeSkipped(skipped));
  const columns = range(width).map((column) => rows.map(({ cells }) => cells.at(column) ?? ""));
  return {
    header: uniqueNames(
      range(width).map((column) => header?.cells.at(column) || `column ${column + 1}`),
      warnings,
    ),
    hasHeader: header !== undefined,
    columns,
    lines: rows.map(({ number }) => number),
    padding: Math.max(0, length - width),
    delimiter,
    marks: columns.map(provenMarks),
    declared: orange?.declared.slice(0, width) ?? [],
  };
}

export function keepRows(table: Table, rows: readonly number[]): Table {
  if (rows.length === table.lines.length) return table;
  const pick = <T>(values: readonly T[]) => rows.map((row) => values[row]);
  return { ...table, columns: table.columns.map(pick), lines: pick(table.lines) };
}

function findStart(lines: readonly Line[], isHeader: HeaderTest): { header?: Line; start: number } {
  const usual = commonest(sampleFrom(lines, 0).map((line) => filled(line).length)).value;
  const isTitle = (line: Line, at: number) => {
    const cells = filled(line);
    if (isNumber(cells[0]) || cells.length >= usual) return false;
    if (cells.length <= usual / 2 && !opensRows(line, sampleFrom(lines, at + 1))) return true;
    // Such a line as "Source, survey" is a title if a fuller header follows it.
    return lines.slice(at + 1, MAX_TITLE_LINES).some((later, gap) => {
      return filled(later).length >= usual && captionsNumbers(later.cells, sampleFrom(lines, at + gap + 2));
    });
  };
  const startsTable = (line: Line, at: number) => !isTitle(line, at) && !isComment(line, lines.at(at + 1));
  const first = Math.max(0, lines.slice(0, MAX_TITLE_LINES).findIndex(startsTable));
  if (!isHeader(lines[first].cells, sampleFrom(lines, first + 1))) return { start: first };
  const next = lines.at(first + 1);
  const below = sampleFrom(lines, first + 2);
  const hasUnits = next && captionsNumbers(next.cells, below) && !opensRows(next, below);
  return { header: lines[first], start: first + (hasUnits ? 2 : 1) };
}

/** A # may also start the header, as NumPy writes it, or be the name of a column. */
function isComment({ cells }: Line, next?: Line): boolean {
  return cells[0].startsWith("#") && cells.length !== next?.cells.length;
}

/** Where the totals and notes under the rows begin. */
function findEnd(lines: readonly Line[], start: number): number {
  const sample = sampleFrom(lines, start);
  const usual = commonest(sample.map((line) => filled(line).length)).value;
  const isFooter = (line: Line) => {
    const cells = filled(line);
    const isNote = cells.length === 1 && usual > 1 && line.cells[0] !== "" && !isNumber(cells[0]);
    return (isNote || TOTAL.test(cells[0])) && !opensRows(line, sample);
  };
  let end = lines.length;
  while (end > start + 1 && isFooter(lines[end - 1])) end--;
  return end;
}

/** Whether the line's first word recurs in its column, which shows the line to be a row, however sparse. */
function opensRows(line: Line, others: readonly Line[]): boolean {
  const column = line.cells.findIndex((cell) => cell !== "");
  const key = valueKey(line.cells[column]);
  return others.some((other) => other !== line && valueKey(other.cells.at(column) ?? "") === key);
}

/** Lines spread evenly to the end, as a file is often sorted by class. */
function sampleFrom(lines: readonly Line[], start: number): Line[] {
  const count = Math.min(SAMPLED_LINES, lines.length - start);
  return range(count).map((at) => lines[start + Math.floor((at * (lines.length - start)) / count)]);
}

function filled({ cells }: Line): string[] {
  return cells.filter((cell) => cell !== "");
}

/** Cells up to the last that is not empty. Spreadsheets pad lines with empty ones. */
function extent({ cells }: Line): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** @throws InputError at the first row with too few or too many cells. */
function checkedWidth(rows: readonly Line[], usualLength: number, header?: Line): number {
  const regular = rows.filter(({ cells }) => cells.length === (header?.cells.length ?? usualLength));
  const width = regular.reduce((widest, row) => Math.max(widest, extent(row)), header ? extent(header) : 0);
  const ragged = rows.find((row) => row.cells.length < width || extent(row) > width);
  if (!ragged) return width;
  const { number, cells } = ragged;
  const remedy =
    cells.length < width ? "Write NA for a missing value" : "Put quotes around a cell that holds the delimiter";
  const model = header ? `the header on line ${header.number} has` : "the other rows have";
  throw new InputError(`Line ${number} has ${counted(cells.length, "cell")}, but ${model} ${width}. ${remedy}.`);
}

function describeSkipped(skipped: readonly Line[]): string {
  const shown = skipped.slice(0, 3).map((line) => `line ${line.number} (${quoted(filled(line).join(" "))})`);
  const rest = skipped.length > shown.length ? ` and ${skipped.length - shown.length} more` : "";
  return `Skipped what looks like a title, a note or a total: ${shown.join(", ")}${rest}.`;
}

function uniqueNames(names: readonly string[], warnings: string[]): string[] {
  const taken = new Set(names);
  const copies = new Map<string, number>();
  return names.map((name, column) => {
    let copy = (copies.get(name) ?? 0) + 1;
    while (copy > 1 && taken.has(`${name} (${copy})`)) copy++;
    copies.set(name, copy);
    if (copy === 1) return name;
    warnings.push(
      `Column ${column + 1} repeats the name ${quoted(name)}, so it is called ${quoted(`${name} (${copy})`)}.`,
    );
    return `${name} (${copy})`;
  });
}
