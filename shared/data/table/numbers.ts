const MARKS = [".", ","] as const;
export type DecimalMark = (typeof MARKS)[number];

const FLOAT32_MAX = 3.4e38;
const PLAIN = /^-?\d{1,30}(\.\d+)?$/;
/** Before the decimal mark come bare digits, or groups of them. India groups by two, then three. */
const NOTATIONS = {
  ".": /^([-+]?)(\d*|[1-9]\d{0,2}(?:[, '’]\d\d)*(?:[, '’]\d{3})+)(?:\.(\d*))?(e[-+]?\d+)?$/i,
  ",": /^([-+]?)(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d+))?(e[-+]?\d+)?$/i,
};

/** NaN unless the cell is a number. `mark` decides only a cell that could be read both ways, such as 1,234. */
export function readNumber(cell: string, mark: DecimalMark = "."): number {
  if (mark === "." && PLAIN.test(cell)) return Number(cell);
  const value = readWith(cell, mark);
  return Number.isNaN(value) ? readWith(cell, mark === "." ? "," : ".") : value;
}

export function isNumber(cell: string): boolean {
  return !Number.isNaN(readNumber(cell));
}

export function isAmbiguous(cell: string): boolean {
  return /[.,]\d{3}(?!\d)/.test(cell) && Math.abs(readWith(cell, ".") - readWith(cell, ",")) > 0;
}

/** The decimal marks that some cell proves to be in use, as 1,5 and 1.234.567 prove the comma. */
export function provenMarks(cells: readonly string[]): DecimalMark[] {
  const marks = new Set<DecimalMark>();
  for (const cell of cells) {
    if (!/[.,]/.test(cell) || (marks.has(".") && PLAIN.test(cell))) continue;
    const possible = MARKS.filter((mark) => !Number.isNaN(readWith(cell, mark)));
    if (possible.length === 1) marks.add(possible[0]);
  }
  return [...marks];
}

function readWith(cell: string, mark: DecimalMark): number {
  const isPercent = cell.endsWith("%");
  const parts = NOTATIONS[mark].exec(undecorated(isPercent ? cell.slice(0, -1).trimEnd() : cell));
  if (!parts) return NaN;
  const [, sign, whole, fraction = "", exponent = ""] = parts;
  const value = Number(`${sign}${whole.replace(/\D/g, "")}.${fraction}${exponent}`) / (isPercent ? 100 : 1);
  return Math.abs(value) <= FLOAT32_MAX ? value : NaN;
}

/** Without a currency sign, and with a plain minus for an accountant's (12) or 12-. */
function undecorated(cell: string): string {
  if (/^[\d.,]*$/.test(cell)) return cell;
  return cell
    .replace(/ ?\p{Sc} ?/u, "")
    .replace(/[−–]/g, "-")
    .replace(/^\((.+)\)$|^(.+)-$/, "-$1$2");
}
