import { mean, range, sum } from "../lists.ts";
import { counted, quoted } from "../wording.ts";
import type { Dataset, Rows } from "./dataset.ts";
import { widthOf } from "./rows.ts";
import { packedWidth } from "./table/packing.ts";
import type { Column, TableTask } from "./task.ts";

/** With fewer rows for each value, as in a column of ids, the values could match the labels by chance. */
const LEAST_ROWS_PER_VALUE = 5;
/** Likewise with fewer rows outside the commonest class. */
const LEAST_MINORITY_ROWS = 5;
/** A column may be wrong for this share of the rows outside the commonest class. One that errs more is only strong. */
const TOLERATED_ERRORS = 0.02;
const TWIN_CORRELATION = 0.9995;
const LEAST_CORRELATED_ROWS = 10;

/** The rows of each class, by the class's index. */
type ClassCounts = Map<number, number>;

/** All that is doubtful in a dataset: what its reader found, and each column that gives the label away. */
export function dataWarnings(dataset: Dataset): string[] {
  return [...(dataset.summary?.warnings ?? []), ...(dataset.task.target ? twinWarnings : giveAwayWarnings)(dataset)];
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
    const features = range(packedWidth(column)).map(() => end++);
    if (column.encoding === "words") return [];
    // Numbers count as codes for the classes, with one more for a missing value. A measurement has more values.
    const codes = column.encoding === "number" ? classes.length + 1 : Infinity;
    const groups = groupByValue(parts, features, Math.min(codes, rows / LEAST_ROWS_PER_VALUE));
    // A value that is in one row always matches its label, which shows nothing.
    const settled = sum(groups.map(commonest).filter((count) => count > 1));
    if (rows - settled > TOLERATED_ERRORS * minority) return [];
    const extent = `${settled === rows ? "all" : `${settled.toLocaleString("en")} of`} ${counted(rows, "row")}`;
    return describeGiveAway(column, table, `in ${extent}`);
  });
}

/** A regression's label is given away by a column that is the same quantity in other units. */
function twinWarnings({ task: { table }, train }: Dataset): string[] {
  const { features, labels } = train;
  if (!table || labels.length < LEAST_CORRELATED_ROWS) return [];
  let end = 0;
  return table.columns.flatMap((column) => {
    const [at, width] = [end, widthOf(train)];
    end += packedWidth(column);
    if (column.encoding !== "number") return [];
    // Both are scaled on these rows, so the mean of their products is their correlation.
    const correlation = mean(Array.from(labels, (label, row) => label * features[row * width + at]));
    return Math.abs(correlation) < TWIN_CORRELATION ? [] : describeGiveAway(column, table, "almost exactly");
  });
}

function describeGiveAway({ name }: Column, { label }: TableTask, extent: string): string {
  return (
    `${quoted(name)} gives away ${quoted(label)} ${extent}, so the score may say nothing of the other columns. ` +
    "If it is not known before the label is, remove it from the file and train again."
  );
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
