import Papa from "papaparse";
import { InputError } from "../../input-error.ts";
import { counted } from "../../wording.ts";
import { decodeText } from "../text.ts";
import { tidy } from "./cells.ts";
import { commonest } from "./commonest.ts";
import type { Convention } from "./conventions.ts";
import { doubleSingleQuotes, escaped, escapeStrayQuotes, unquoteLines } from "./quotes.ts";

const MAX_TABLE_BYTES = 64 * 2 ** 20;
const MAX_LINES = 1_000_000;
const MAX_CELLS = 10_000_000;
const MAX_COLUMNS = 5000;

/** In order of precedence: a file with any of the others may use the comma as its decimal mark. */
const DELIMITERS = ["\t", ";", "|", ","];
const SNIFFED = { characters: 2 ** 18, lines: 100 };
/** The line with which Excel names the delimiter. */
const DECLARATION = /^"?sep=(.)"?[,;\t ]*(?=\n)/i;
/** A cell of a blank line, of a rule such as -----, or of a Markdown fence. */
const DECORATION = /^(|:?[-=_]{3,}:?|```\w*)$/;
/** The first bytes of a zip archive (xlsx, ods, numbers) and of a compound file (xls). */
const WORKBOOK_SIGNATURES = [
  [0x50, 0x4b, 0x03, 0x04],
  [0xd0, 0xcf, 0x11, 0xe0],
];
const MARKUP = /^\s*(\{\s*"|\[\s*[[{]|<(\?xml|!doctype|html|table)|\{\\rtf|%PDF)/i;

export interface Line {
  /** Where the row starts, counting from 1 as an editor does. */
  readonly number: number;
  readonly cells: readonly string[];
}

/** Splits a file into its lines of tidy cells, leaving out the blank ones. */
export function readLines(
  bytes: Uint8Array,
  warnings: string[],
  overlooked: readonly Convention[],
): { lines: Line[]; delimiter: string } {
  const text = readText(bytes, warnings);
  const declared = DECLARATION.exec(text)?.[1];
  let body = text.replace(DECLARATION, "");
  if (!overlooked.includes("quoted lines")) body = unquoteLines(body) ?? body;
  const delimiter = declared ?? findDelimiter(body.slice(0, SNIFFED.characters));
  if (!overlooked.includes("single quotes")) body = doubleSingleQuotes(body, delimiter);
  if (!overlooked.includes("stray quotes")) body = escapeStrayQuotes(body, delimiter, warnings);
  const lines: Line[] = [];
  let [number, cellCount] = [1, 0];
  Papa.parse<string[]>(withoutPadding(body, delimiter), {
    delimiter,
    newline: "\n",
    step({ data, errors }) {
      if (errors.length > 0) {
        throw new InputError(`Line ${number} has an unmatched quote. Close it, or write a quote inside a cell as "".`);
      }
      checkSize(number, data.length, (cellCount += data.length));
      const cells = data.map(tidy);
      if (!cells.every((cell) => DECORATION.test(cell))) lines.push({ number, cells });
      for (const cell of data) if (cell.includes("\n")) number += cell.split("\n").length - 1;
      number++;
    },
  });
  if (lines.length === 0) throw new InputError("The file is empty. Give a table with a row for each example.");
  return { lines, delimiter };
}

function readText(bytes: Uint8Array, warnings: string[]): string {
  if (WORKBOOK_SIGNATURES.some((signature) => signature.every((byte, at) => bytes[at] === byte))) {
    throw new InputError("The file is a spreadsheet or an archive, not text. Save the sheet as CSV, and give that.");
  }
  if (bytes.length > MAX_TABLE_BYTES) {
    throw new InputError(`The file is over the limit of ${MAX_TABLE_BYTES / 2 ** 20} MiB for a table. Use fewer rows.`);
  }
  const { text, guessed } = decodeText(bytes);
  if (MARKUP.test(text)) throw new InputError("The file is JSON or a document, not a table. Export the rows as CSV.");
  if (guessed) warnings.push("Read the text as Windows-1252. If letters look wrong, save the file as CSV in UTF-8.");
  // DOS programs end a file with Ctrl-Z.
  return (text.endsWith("\x1A") ? text.slice(0, -1) : text).replace(/\r\r\n|\r\n?/g, "\n");
}

/** The one that splits the most lines alike. Spaces count only if no other splits even half of them. */
function findDelimiter(start: string): string {
  const agreement = (delimiter: string) => {
    const { data } = Papa.parse<string[]>(withoutPadding(start, delimiter), { delimiter, newline: "\n" });
    const rows = data.filter((cells) => cells.join("").trim() !== "").slice(0, SNIFFED.lines);
    const { count } = commonest(rows.map(({ length }) => length).filter((length) => length > 1));
    return count / Math.max(1, rows.length);
  };
  const shares = DELIMITERS.map(agreement);
  const best = Math.max(...shares);
  if (best < 1 / 2 && agreement(" ") > 1 / 2) return " ";
  return best === 0 ? "," : DELIMITERS[shares.indexOf(best)];
}

/** Papa Parse takes a quote after a space for text, and two spaces for an empty cell. */
function withoutPadding(text: string, delimiter: string): string {
  if (delimiter === " ") return text.replace(/ +/g, " ").replace(/^ | $/gm, "");
  if (!text.includes('"')) return text;
  return text.replace(new RegExp(`(^|${escaped(delimiter)}) *((?:"[^"]*")+) *`, "gm"), "$1$2");
}

function checkSize(line: number, columns: number, cells: number): void {
  if (columns > MAX_COLUMNS) {
    throw new InputError(`Line ${line} is over the limit of ${counted(MAX_COLUMNS, "column")}. Use fewer columns.`);
  }
  if (line > MAX_LINES || cells > MAX_CELLS) {
    const limit = line > MAX_LINES ? counted(MAX_LINES, "line") : counted(MAX_CELLS, "cell");
    throw new InputError(`The table passes the limit of ${limit} at line ${line}. Use fewer rows.`);
  }
}
