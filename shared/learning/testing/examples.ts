import type { Batch, Task } from "../../data/dataset.ts";
import { seededRandom } from "../../random.ts";

export const TASK: Task = { shape: [8, 8, 1], classes: ["a", "b", "c"] };

export function randomBatch(rows: number, seed: number): Batch {
  const random = seededRandom(seed, "example");
  return {
    inputs: Float32Array.from({ length: 8 * 8 * rows }, random),
    labels: Uint16Array.from({ length: rows }, (_, row) => row % TASK.classes.length),
  };
}

export function largestGap(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return a.length === b.length ? Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i]))) : Infinity;
}
