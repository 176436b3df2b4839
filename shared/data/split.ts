import { seededRandom, shuffled } from "../random.ts";
import type { Dataset, Rows } from "./dataset.ts";
import { concatRows } from "./rows.ts";

const TEST_SHARE = 1 / 5;

/**
 * Sets aside a fifth of each class for testing, the same rows every time. Both lists hold row numbers in rising order.
 * Every class keeps a training row, and the test set is empty only if no class has two rows.
 */
export function holdOut(labels: ArrayLike<number>): { train: number[]; test: number[] } {
  const rowsByClass = new Map<number, number[]>();
  for (let row = 0; row < labels.length; row++) {
    const rows = rowsByClass.get(labels[row]) ?? [];
    rowsByClass.set(labels[row], rows);
    rows.push(row);
  }
  const random = seededRandom("hold out");
  const held = new Set<number>();
  for (const rows of rowsByClass.values()) {
    const count = rows.length < 2 ? 0 : Math.max(1, Math.round(rows.length * TEST_SHARE));
    for (const row of shuffled(rows, random).slice(0, count)) held.add(row);
  }
  const split = { train: new Array<number>(), test: new Array<number>() };
  for (let row = 0; row < labels.length; row++) split[held.has(row) ? "test" : "train"].push(row);
  return split;
}

/** When devices bring the training rows, nothing need be held out of a file: all of it serves for the test. */
export function testRows({ train, test, heldOut }: Dataset, shards: "dealt" | "devices"): Rows {
  return shards === "devices" && heldOut ? concatRows([train, test]) : test;
}
