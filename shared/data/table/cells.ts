const PLAIN = /^[!-~]*$/;
const INVISIBLE = /[\u00AD\u200B\u200E\u200F\u2060\uFEFF]/g;
/** Only these are narrowed: NFKC on the whole cell would also turn 10² into 102. */
const FULL_WIDTH = /[\uFF01-\uFF5E]+/g;
/** As R, pandas, Weka, databases and spreadsheets write it. "None" and "-" are left out: they can be categories. */
const MISSING = /^(|\?|n\/?a|<na>|nan|null|\\N|#n\/a|#(div\/0|value|ref|num|null)!|#name\?)$/i;
/** A comma before three digits may be a thousands mark, so such a number keeps its spelling. */
const SHORT_NUMBER = /^[-+]?\d{1,15}(\.\d+|,(?!\d{3}$)\d+)?$/;
const MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\\.?";
const DATE_FORMS = [
  "\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?",
  "\\d\\d?[-/.]\\d\\d?[-/.](\\d{4}|\\d\\d)",
  `\\d\\d?[- ]${MONTH}[- ]\\d{2,4}`,
  `${MONTH} \\d\\d?,? \\d{4}`,
  "\\d\\d?:\\d\\d(:\\d\\d)?",
];
const DATE = new RegExp(`^(${DATE_FORMS.join("|")})($|[T ])`, "i");

/** The cell as a reader sees it: without stray spaces, invisible marks or full-width forms. */
export function tidy(cell: string): string {
  if (PLAIN.test(cell)) return cell;
  const narrow = cell.normalize().replace(FULL_WIDTH, (wide) => wide.normalize("NFKC"));
  return narrow.replace(INVISIBLE, "").replaceAll("\0", "").replace(/\s+/g, " ").trim();
}

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

export function isDate(cell: string): boolean {
  return DATE.test(cell);
}

/** The same for every spelling of a class or category, such as "Yes" and "YES", or "1" and "1.0". */
export function valueKey(cell: string): string {
  return SHORT_NUMBER.test(cell) ? String(Number(cell.replace(",", "."))) : cell.toLowerCase();
}

/** The same for every spelling of a column's name, such as "Body mass" and "body_mass". */
export function nameKey(name: string): string {
  return tidy(name.replaceAll("_", " ")).toLowerCase();
}

export interface Tally {
  readonly key: string;
  /** The commonest spelling. */
  readonly name: string;
  readonly count: number;
}

/** The values that are present, each once however it is spelled, in the order of their first appearance. */
export function tally(cells: Iterable<string>): Tally[] {
  const spellings = new Map<string, number>();
  for (const cell of cells) spellings.set(cell, (spellings.get(cell) ?? 0) + 1);
  const values = new Map<string, Tally>();
  for (const [spelling, count] of spellings) {
    if (isMissing(spelling)) continue;
    const key = valueKey(spelling);
    const earlier = values.get(key);
    const name = earlier && (spellings.get(earlier.name) ?? 0) >= count ? earlier.name : spelling;
    values.set(key, { key, name, count: count + (earlier?.count ?? 0) });
  }
  return [...values.values()];
}

/** An order that depends on neither the file's order nor the machine's language. */
export function byKey(a: Tally, b: Tally): number {
  return a.key < b.key ? -1 : 1;
}
