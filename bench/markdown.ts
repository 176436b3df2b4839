export type Row = Record<string, string | number>;

/** The rows' keys are the headings. */
export function printTable(title: string, rows: readonly Row[], ...notes: string[]): void {
  const headings = Object.keys(rows[0]);
  const body = rows.map((row) => headings.map((heading) => String(row[heading])));
  const widths = headings.map((heading, at) => Math.max(3, heading.length, ...body.map((cells) => cells[at].length)));
  const lines = [headings, widths.map((width) => "-".repeat(width)), ...body].map(
    (cells) => `| ${cells.map((cell, at) => cell.padEnd(widths[at])).join(" | ")} |`,
  );
  console.log(`${[`### ${title}`, lines.join("\n"), ...notes].join("\n\n")}\n`);
}

/** The last two columns of a row that has a target. */
export function target(wanted: string, met: boolean): Row {
  return { Target: wanted, Result: met ? "met" : "not met" };
}

export const NO_TARGET: Row = { Target: "-", Result: "-" };

export function times(ratio: number): string {
  return Number.isFinite(ratio) && ratio > 0 ? `${ratio.toFixed(2)}×` : "-";
}

export function percent(fraction: number, decimals = 1): string {
  return `${(100 * fraction).toFixed(decimals)}%`;
}

export function megabytes(bytes: number): string {
  return (bytes / 1e6).toFixed(2);
}
