import type { Figure } from "./figure.ts";

const SIGNIFICANT_DIGITS = 6;

/** A row for each x, and a column for each series. A cell is empty where a series has no point. */
export function toCsv({ xLabel, series }: Figure): string {
  const columns = series.map(({ points }) => new Map(points));
  const xs = [...new Set(columns.flatMap((column) => [...column.keys()]))].sort((a, b) => a - b);
  const header = [xLabel, ...series.map(({ label }) => label)].map((text) => `"${text.replaceAll('"', '""')}"`);
  const rows = xs.map((x) => [x, ...columns.map((column) => column.get(x))].map(cell));
  return [header, ...rows].map((row) => `${row.join(",")}\n`).join("");
}

function cell(value: number | undefined): string {
  return value === undefined ? "" : String(Number(value.toPrecision(SIGNIFICANT_DIGITS)));
}
