import { range } from "../../lists.ts";
import { CodeError } from "../code-error.ts";
import { assignment, type Design, MAX_SIZE } from "./design.ts";

export const MATRIX_PREFIX = "matrix:";

/** In order of precedence: a file with semicolons may use the comma as its decimal mark. */
const DELIMITERS = [";", "\t", ",", "|"];
/** A comment, or the line with which Excel names the delimiter. A cell such as #N/A is neither. */
const NOT_DATA = /^\s*(#(\s|$)|"?sep=)/i;
const QUOTED_LENGTH = 20;

interface Row {
  /** Counts from 1, as an editor or a spreadsheet does. */
  readonly line: number;
  readonly cells: readonly string[];
}

/**
 * The name, such as `matrix:110/011/101`, of the design in a CSV with a row per shard and a column per seat.
 * The name holds the whole matrix, so it works in a URL, in a checkpoint and on a device that lacks the file.
 * @throws CodeError, naming the row or column at fault, unless the text is such a matrix.
 */
export function designFromCsv(text: string): string {
  const lines = text
    .normalize("NFKC")
    .split(/\r*\n|\r/)
    .map((line) => (NOT_DATA.test(line) ? "" : line.trim()));
  const rows = lines.map((line, index) => ({ line: index + 1, cells: splitCells(line) }));
  return fromRows(rows.filter(({ cells }) => cells.length > 0)).name;
}

/** @throws CodeError unless `name` is such as `designFromCsv` gives. */
export function parseMatrix(name: string): Design {
  const rows = name.slice(MATRIX_PREFIX.length).split("/");
  return fromRows(rows.map((digits, index) => ({ line: index + 1, cells: [...digits] })));
}

function splitCells(line: string): string[] {
  const delimiter = DELIMITERS.find((candidate) => line.includes(candidate)) ?? /\s+/;
  const cells = line.split(delimiter).map((cell) => cell.trim().replace(/^"(.*)"$/, "$1"));
  // Spreadsheets pad rows with empty cells.
  return cells.slice(0, cells.findLastIndex((cell) => cell !== "") + 1);
}

function fromRows(rows: readonly Row[]): Design {
  if (rows.length === 0) refuse("it is empty", "Give a row of 0 and 1 for each shard, with a column for each seat");
  if (rows.length > MAX_SIZE) {
    refuse(`row ${rows[MAX_SIZE].line} is one more than the limit of ${MAX_SIZE} shards`, "Use fewer rows");
  }
  const bits = rows.map((row, shard) => readRow(row, shard, rows[0]));
  const holdings = bits[0].map((_, seat) => range(bits.length).filter((shard) => bits[shard][seat] === 1));
  const idle = holdings.findIndex((held) => held.length === 0);
  if (idle >= 0) {
    refuse(`column ${idle + 1} is all 0, so seat ${idle} holds nothing`, "Put a 1 in that column, or remove it");
  }
  return {
    name: MATRIX_PREFIX + bits.map((row) => row.join("")).join("/"),
    ...assignment(bits.length, holdings),
    structure: { kind: "matrix", load: Math.max(...holdings.map(({ length }) => length)) },
  };
}

function readRow({ line, cells }: Row, shard: number, first: Row): number[] {
  const bits = cells.map((cell, column) => {
    // NumPy and spreadsheets also write 1 as 1.000e+00 or 1,0.
    const bit = cell.trim() === "" ? NaN : Number(cell.replace(",", "."));
    if (bit === 0 || bit === 1) return bit;
    const shown = JSON.stringify(cell.length > QUOTED_LENGTH ? `${cell.slice(0, QUOTED_LENGTH)}…` : cell);
    return refuse(`row ${line}, column ${column + 1} is ${shown}`, "Use only 0 and 1, with no header or row labels");
  });
  if (bits.length !== first.cells.length) {
    const cause = `row ${line} has length ${bits.length}, but row ${first.line} has length ${first.cells.length}`;
    refuse(cause, "Give every row one cell for each seat");
  }
  if (bits.length < 2 || bits.length > MAX_SIZE) {
    refuse(`row ${line} has length ${bits.length}`, `Give a column for each of 2 to ${MAX_SIZE} seats`);
  }
  if (!bits.includes(1)) {
    refuse(`row ${line} is all 0, so nobody holds shard ${shard}`, "Put a 1 in that row, or remove it");
  }
  return bits;
}

function refuse(cause: string, remedy: string): never {
  throw new CodeError(`Cannot use the matrix: ${cause}. ${remedy}.`);
}
