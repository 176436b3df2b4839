import { counted } from "../../wording.ts";
import { commonest } from "./commonest.ts";

const DOUBLE_QUOTED = '(?:"[^"]*")+';
const SINGLE_QUOTED = "'((?:[^'\\\\\\n]|''|\\\\.)*)'";
const QUOTED_LINE = /^((?:"[^"]*")+)[,;\t ]*$/;

/** The character as a regular expression writes it. */
export function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** A spreadsheet that took each line for one cell saves it in quotes. Undefined for any other text. */
export function unquoteLines(text: string): string | undefined {
  if (!text.trimStart().startsWith('"')) return undefined;
  const lines: string[] = [];
  for (const line of text.split("\n")) {
    const cell = line.trim() === "" ? '""' : QUOTED_LINE.exec(line)?.[1];
    if (cell === undefined) return undefined;
    lines.push(cell.slice(1, -1).replaceAll('""', '"'));
  }
  return lines.join("\n");
}

/** Rewrites 'a' as "a", if every opening quote is closed and the rows come out no more ragged. */
export function doubleSingleQuotes(text: string, delimiter: string): string {
  if (!text.includes("'") || opening('"', delimiter).test(text)) return text;
  const cells = wholeCells(SINGLE_QUOTED, delimiter);
  const bare = text.replace(cells, "$1");
  const agreement = (rows: string) => commonest(widthsOf(rows.split("\n"), delimiter)).count;
  if (opening("'", delimiter).test(bare) || agreement(bare) < agreement(text)) return text;
  return text.replace(cells, (_, start: string, cell: string) => start + inQuotes(cell.replace(/['\\]'/g, "'")));
}

/**
 * Makes text of an opening quote that would swallow lines which are whole rows. Programs often write tabs without
 * quoting anything, but not commas, so other delimiters need more evidence: a closing quote two or more rows below.
 */
export function escapeStrayQuotes(text: string, delimiter: string, warnings: string[]): string {
  const [opens, cells] = [opening('"', delimiter), wholeCells(DOUBLE_QUOTED, delimiter)];
  if (delimiter === " " || !opens.test(text)) return text;
  const lines = text.split("\n");
  const bare = lines.map((line) => line.replace(cells, "$1"));
  const usual = commonest(widthsOf(bare, delimiter)).value;
  const areRows = (some: string[]) => usual > 1 && widthsOf(some, delimiter).every((width) => width === usual);
  const cellOrStray = new RegExp(`${cells.source}|(^|${escaped(delimiter)}) *("[^${escaped(delimiter)}]*)`, "g");
  const strays: number[] = [];
  for (let at = 0; at < lines.length; at++) {
    if (!opens.test(bare[at])) continue;
    let end = at + 1;
    while (end < lines.length && !lines[end].replaceAll('""', "").includes('"')) end++;
    const isLikely = delimiter === "\t" || (end < lines.length && end > at + 1);
    if (isLikely && areRows(bare.slice(at, end + 1))) {
      lines[at] = lines[at].replace(cellOrStray, (whole, _, start: string, stray?: string) =>
        stray === undefined ? whole : start + inQuotes(stray),
      );
      strays.push(at + 1);
    } else at = end;
  }
  if (strays.length === 0) return text;
  warnings.push(
    `Took an opening quote as text on ${counted(strays.length, "line")}, as it would swallow whole rows. ` +
      `The first is line ${strays[0]}.`,
  );
  return lines.join("\n");
}

function opening(quote: string, delimiter: string): RegExp {
  return new RegExp(`(^|${escaped(delimiter)}) *${quote}`, "m");
}

/** The first group is the delimiter before the cell. */
function wholeCells(pattern: string, delimiter: string): RegExp {
  const padding = delimiter === " " ? "" : " *";
  return new RegExp(`(^|${escaped(delimiter)})${padding}${pattern}${padding}(?=${escaped(delimiter)}|$)`, "gm");
}

function widthsOf(lines: readonly string[], delimiter: string): number[] {
  return lines.filter((line) => line !== "").map((line) => line.split(delimiter).length);
}

function inQuotes(cell: string): string {
  return `"${cell.replaceAll('"', '""')}"`;
}
