import type { Task } from "../task.ts";

/** Ways of saving a table that the reader recognises, and can be told to overlook. */
export const CONVENTIONS = ["stray quotes", "single quotes", "quoted lines", "counts line", "Orange header"] as const;
export type Convention = (typeof CONVENTIONS)[number];

/** Those that would hide the task's own names and values, as when its classes have quotes in them. */
export function conventionsAgainst({ classes, table }: Task): Convention[] {
  if (!table) return [];
  const categories = table.columns.flatMap((column) => (column.encoding === "one-hot" ? column.categories : []));
  const against: Convention[] = [];
  if ([...table.header, ...classes, ...categories].some((name) => name.startsWith("'"))) against.push("single quotes");
  if (/^\d+,\d+,/.test(table.header.join())) against.push("counts line");
  // A line in quotes is then the one value that the model takes.
  if (table.columns.length === 1) against.push("quoted lines");
  return against;
}
