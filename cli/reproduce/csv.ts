import { csv } from "../../shared/learning/output/csv.ts";
import type { Figure } from "./figure.ts";

/** A row for each x, and a column for each series. A cell is empty where a series has no point. */
export function toCsv({ xLabel, series }: Figure): string {
  const columns = series.map(({ points }) => new Map(points));
  const xs = [...new Set(columns.flatMap((column) => [...column.keys()]))].sort((a, b) => a - b);
  const header = [xLabel, ...series.map(({ label }) => label)];
  return csv([header, ...xs.map((x) => [x, ...columns.map((column) => column.get(x))])]);
}
