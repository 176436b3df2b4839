import { bytesOf, digestBytes } from "../bytes.ts";
import { sum } from "../lists.ts";
import type { Labels, Rows, Task } from "./dataset.ts";
import { packedWidth } from "./table/packing.ts";
import { outputCount } from "./task.ts";

/** Values that a model takes for one example. */
export function featureCount({ shape }: Pick<Task, "shape">): number {
  return shape.reduce((product, size) => product * size, 1);
}

/** Values that a row holds, which are fewer if it has packed words. */
export function rowWidth(task: Task): number {
  return task.table ? sum(task.table.columns.map(packedWidth)) : featureCount(task);
}

/** The rows in each class. A regression has one count, so that nothing is told of the values. */
export function countByClass({ labels }: Rows, task: Task): number[] {
  if (task.target) return [labels.length];
  const counts = Array<number>(outputCount(task)).fill(0);
  for (const label of labels) counts[label]++;
  return counts;
}

export function blankLabels(like: Labels, count: number): Labels {
  return like instanceof Float32Array ? new Float32Array(count) : new Uint16Array(count);
}

export function widthOf({ features, labels }: Rows): number {
  return labels.length === 0 ? 0 : features.length / labels.length;
}

/** A view, not a copy. */
export function sliceRows(rows: Rows, start: number, end: number): Rows {
  const width = widthOf(rows);
  return { features: rows.features.subarray(start * width, end * width), labels: rows.labels.subarray(start, end) };
}

export function pickRows(rows: Rows, indices: readonly number[]): Rows {
  const width = widthOf(rows);
  const picked = blankRows(rows, indices.length);
  indices.forEach((row, at) => {
    picked.features.set(rows.features.subarray(row * width, (row + 1) * width), at * width);
    picked.labels[at] = rows.labels[row];
  });
  return picked;
}

export function concatRows(parts: readonly Rows[]): Rows {
  const whole = blankRows(parts[0], sum(parts.map((part) => part.labels.length)));
  let row = 0;
  for (const { features, labels } of parts) {
    whole.features.set(features, row * widthOf(whole));
    whole.labels.set(labels, row);
    row += labels.length;
  }
  return whole;
}

function blankRows(like: Rows, count: number): Rows {
  const length = count * widthOf(like);
  const features = like.features instanceof Uint8Array ? new Uint8Array(length) : new Float32Array(length);
  return { features, labels: blankLabels(like.labels, count) };
}

/**
 * Names rows by their content, against accidents and not against forgery.
 * Plain http, which is how phones join, has no `crypto.subtle`.
 */
export function digestRows({ features, labels }: Rows): string {
  return digestBytes(bytesOf(features), bytesOf(labels));
}
