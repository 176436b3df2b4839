/** Spreadsheets run a cell that starts with one of these, even if it is quoted. */
const FORMULA = /^\s*[=+\-@]|^[\t\r]/;
const SIGNIFICANT_DIGITS = 6;

export type Cell = string | number | null | undefined;

/** Text is quoted, and gets a leading apostrophe where a spreadsheet would take it for a formula. */
export function csv(rows: readonly (readonly Cell[])[]): string {
  return rows.map((row) => `${row.map(cell).join(",")}\n`).join("");
}

function cell(value: Cell): string {
  if (typeof value === "string") return `"${FORMULA.test(value) ? "'" : ""}${value.replaceAll('"', '""')}"`;
  if (value === null || value === undefined || !Number.isFinite(value)) return "";
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(SIGNIFICANT_DIGITS)));
}
