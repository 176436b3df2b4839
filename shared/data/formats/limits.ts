import { InputError } from "../../input-error.ts";

export const MAX_BYTES = 64 * 2 ** 20;
const MAX_COLUMNS = 5000;
const MAX_CELLS = 10_000_000;

/** Call it before filling in a sparse table, which may be far larger than its file. */
export function requireRoom(rows: number, columns: number): void {
  if (columns <= MAX_COLUMNS && rows * columns <= MAX_CELLS) return;
  const [limit, unit] = columns > MAX_COLUMNS ? [MAX_COLUMNS, "columns"] : [MAX_CELLS, "cells"];
  throw new InputError(`The table is over the limit of ${limit.toLocaleString("en")} ${unit}. Use a part of it.`);
}
