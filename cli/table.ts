const GAP = "  ";
const DECIMALS = 3;
/** Outside this range, fixed decimals would hide a number or bury it in digits. */
const FIXED = { least: 10 ** -DECIMALS, most: 1e6 };

/** Lines of right-aligned columns. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  return rows.map((row) => row.map((cell, column) => cell.padStart(widths[column])).join(GAP));
}

/** A measured number for a reader, or a dash for none. */
export function figure(value: number | null): string {
  if (value === null) return "-";
  const size = Math.abs(value);
  if (size === Infinity) return "infinite";
  return size === 0 || (size >= FIXED.least && size < FIXED.most) ? value.toFixed(DECIMALS) : value.toExponential(1);
}
