import { randomIndex, seededRandom } from "../coding/random.ts";
import type { Batch, Rows } from "./dataset.ts";
import { pickRows, sliceRows } from "./rows.ts";

const PIXEL_VALUES = Float32Array.from({ length: 256 }, (_, pixel) => pixel / 255);

/** What decides a minibatch. The worker is no part of it, so all holders of a shard draw the same rows. */
export interface Draw {
  readonly seed: number;
  readonly round: number;
  readonly shard: number;
  /** Which of the round's local steps, from 0. */
  readonly step?: number;
}

/** `size` different rows, or all of them if there are no more than that. */
export function minibatch(rows: Rows, size: number, { seed, round, shard, step = 0 }: Draw): Batch {
  const count = rows.labels.length;
  if (size >= count) return toBatch(rows);
  const random = seededRandom(seed, "batch", round, shard, step);
  // Floyd's sampling: one draw for each row taken, however large the shard.
  const chosen = new Set<number>();
  for (let last = count - size; last < count; last++) {
    const row = randomIndex(random, last + 1);
    chosen.add(chosen.has(row) ? last : row);
  }
  return toBatch(pickRows(rows, [...chosen]));
}

export function toBatch(rows: Rows, start = 0, end = rows.labels.length): Batch {
  const { features, labels } = sliceRows(rows, start, end);
  if (features instanceof Float32Array) return { inputs: features, labels };
  const inputs = new Float32Array(features.length);
  for (let i = 0; i < inputs.length; i++) inputs[i] = PIXEL_VALUES[features[i]];
  return { inputs, labels };
}
