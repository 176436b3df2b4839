import { bytesOf, digestBytes } from "../bytes.ts";
import { sum } from "../lists.ts";
import type { Rows, Task } from "./dataset.ts";

/** Values in one example. */
export function featureCount({ shape }: Pick<Task, "shape">): number {
  return shape.reduce((product, size) => product * size, 1);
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
  return { features, labels: new Uint16Array(count) };
}

/**
 * Names rows by their content, against accidents and not against forgery.
 * Plain http, which is how phones join, has no `crypto.subtle`.
 */
export function digestRows({ features, labels }: Rows): string {
  return digestBytes(bytesOf(features), bytesOf(labels));
}
