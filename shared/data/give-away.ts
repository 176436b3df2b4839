import { range, sum } from "../lists.ts";
import type { Dataset, Rows } from "./dataset.ts";
import { widthOf } from "./rows.ts";
import { counted, quoted } from "./table/wording.ts";
import type { Column } from "./task.ts";

/** With fewer rows for each value, as in a column of ids, the values could match the labels by chance. */
const LEAST_ROWS_PER_VALUE = 5;
/** Likewise with fewer rows outside the commonest class. */
const LEAST_MINORITY_ROWS = 5;
/** A column may be wrong for this share of the rows outside the commonest class. One that errs more is only strong. */
const TOLERATED_ERRORS = 0.02;

/** The rows of each class, by the class's index. */
type ClassCounts = Map<number, number>;

/** All that is doubtful in a dataset: what its reader found, and each column that gives the label away. */
export function dataWarnings(dataset: Dataset): string[] {
  return [...(dataset.summary?.warnings ?? []), ...giveAwayWarnings(dataset)];
}

function giveAwayWarnings({ task: { table, classes }, train, test }: Dataset): string[] {
  if (!table) return [];
  const parts = [train, test];
  const rows = train.labels.length + test.labels.length;
  const all: ClassCounts = new Map();
  for (const { labels } of parts) for (const label of labels) countIn(all, label);
  const minority = rows - commonest(all);
  if (minority < LEAST_MINORITY_ROWS) return [];

  let end = 0;
  return table.columns.flatMap((column) => {
    const features = range(featuresOf(column)).map(() => end++);
    // Numbers count as codes for the classes, with one more for a missing value. A measurement has more values.
    const codes = column.encoding === "number" ? classes.length + 1 : Infinity;
    const groups = groupByValue(parts, features, Math.min(codes, rows / LEAST_ROWS_PER_VALUE));
    // A value that is in one row always matches its label, which shows nothing.
    const settled = sum(groups.map(commonest).filter((count) => count > 1));
    if (rows - settled > TOLERATED_ERRORS * minority) return [];
    const extent = `${settled === rows ? "all" : `${settled.toLocaleString("en")} of`} ${counted(rows, "row")}`;
    return (
      `${quoted(column.name)} gives away ${quoted(table.label)} in ${extent}, so the accuracy may say nothing of ` +
      "the other columns. If it is not known before the label is, remove it from the file and train again."
    );
  });
}

function featuresOf(column: Column): number {
  return column.encoding === "number" ? 1 : column.categories.length;
}

/** The classes of the rows that share each value of a column. Empty if it has more than `mostValues`. */
function groupByValue(parts: readonly Rows[], columnFeatures: readonly number[], mostValues: number): ClassCounts[] {
  const groups = new Map<number, ClassCounts>();
  for (const part of parts) {
    const { features, labels } = part;
    const width = widthOf(part);
    for (let row = 0; row < labels.length; row++) {
      // This is the number itself, or the place of the 1 among one-hot features.
      const value = columnFeatures.reduce((total, at, place) => total + (place + 1) * features[row * width + at], 0);
      const group = groups.get(value) ?? new Map<number, number>();
      countIn(group, labels[row]);
      if (groups.set(value, group).size > mostValues) return [];
    }
  }
  return [...groups.values()];
}

function countIn(counts: ClassCounts, label: number): void {
  counts.set(label, (counts.get(label) ?? 0) + 1);
}

function commonest(counts: ClassCounts): number {
  return [...counts.values()].reduce((most, count) => Math.max(most, count), 0);
}
