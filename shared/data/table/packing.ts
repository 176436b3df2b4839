// A text has few of its column's thousands of bins, so a row holds one bit for each, and is unpacked for the model.
import { sum } from "../../lists.ts";
import { type Column, hasText, type Task } from "../task.ts";

/** A float32 holds whole numbers of this many bits exactly. */
export const BINS_PER_VALUE = 16;

/** The values that a column gives the model. */
export function inputWidth(column: Column): number {
  if (column.encoding === "words") return column.bins;
  return column.encoding === "number" ? 1 : column.categories.length;
}

/** The values that it takes in a row. */
export function packedWidth(column: Column): number {
  return column.encoding === "words" ? Math.ceil(column.bins / BINS_PER_VALUE) : inputWidth(column);
}

export function packBins(bins: Iterable<number>, packed: Float32Array): void {
  for (const bin of bins) packed[Math.floor(bin / BINS_PER_VALUE)] |= 1 << (bin % BINS_PER_VALUE);
}

export function unpackBins(packed: ArrayLike<number>): number[] {
  const bins: number[] = [];
  for (let at = 0; at < packed.length; at++) {
    for (let bits = packed[at] & 0xffff; bits !== 0; bits &= bits - 1) {
      bins.push(at * BINS_PER_VALUE + 31 - Math.clz32(bits & -bits));
    }
  }
  return bins;
}

/** Rows as the model takes them. A text's bins are equal, and have a length of 1 together. */
export function modelInputs(rows: Float32Array, task: Task): Float32Array {
  if (!task.table || !hasText(task)) return rows;
  const { columns } = task.table;
  const inputs = new Float32Array((rows.length / sum(columns.map(packedWidth))) * sum(columns.map(inputWidth)));
  for (let [from, to] = [0, 0]; from < rows.length;) {
    for (const column of columns) {
      const values = rows.subarray(from, (from += packedWidth(column)));
      const own = inputs.subarray(to, (to += inputWidth(column)));
      if (column.encoding !== "words") own.set(values);
      else unpackBins(values).forEach((bin, _, { length }) => (own[bin] = 1 / Math.sqrt(length)));
    }
  }
  return inputs;
}
