import { range } from "../lists.ts";
import { deriveSeed, randomIndex, seededRandom } from "../random.ts";
import type { Batch, Examples, Rows } from "./dataset.ts";
import { blankLabels, sliceRows, widthOf } from "./rows.ts";

const PIXEL_VALUES = Float32Array.from({ length: 256 }, (_, pixel) => pixel / 255);

/** What decides a minibatch. The worker is no part of it, so all holders of a shard draw the same rows. */
export interface MinibatchKey {
  readonly seed: number;
  readonly round: number;
  readonly shard: number;
  /** Which of the round's local steps, from 0. */
  readonly step?: number;
}

/** `size` different rows, or all of them if there are no more than that. Their inputs go `into` an array, if given. */
export function minibatch(rows: Rows, size: number, key: MinibatchKey, into?: Float32Array): Batch {
  const seed = deriveSeed(key.seed, "dropout", key.round, key.shard, key.step ?? 0);
  return { ...batchOf(rows, batchRows(rows.labels.length, size, key), into), seed };
}

/** The rows with these numbers. */
export function batchOf(rows: Rows, chosen: readonly number[], into?: Float32Array): Batch {
  const width = widthOf(rows);
  const inputs = into ?? new Float32Array(chosen.length * width);
  chosen.forEach((row, at) => convert(rows.features.subarray(row * width, (row + 1) * width), inputs, at * width));
  const labels = blankLabels(rows.labels, chosen.length);
  chosen.forEach((row, at) => (labels[at] = rows.labels[row]));
  return { inputs, labels };
}

/** The numbers of a minibatch's rows, among `count`. The coordinator deals rows by them. */
export function batchRows(count: number, size: number, key: MinibatchKey): number[] {
  return size >= count ? range(count) : sample(count, size, key);
}

export function toBatch(rows: Rows, start = 0, end = rows.labels.length): Batch {
  const { features, labels } = sliceRows(rows, start, end);
  if (features instanceof Float32Array) return { inputs: features, labels };
  const inputs = new Float32Array(features.length);
  convert(features, inputs, 0);
  return { inputs, labels };
}

export function inputsOfExamples({ features, count }: Examples): Float32Array {
  return toBatch({ features, labels: new Uint16Array(count) }).inputs;
}

/** Floyd's sampling: one draw for each row taken, however large the shard. */
function sample(count: number, size: number, { seed, round, shard, step = 0 }: MinibatchKey): number[] {
  const random = seededRandom(seed, "batch", round, shard, step);
  const chosen = new Set<number>();
  for (let last = count - size; last < count; last++) {
    const row = randomIndex(random, last + 1);
    chosen.add(chosen.has(row) ? last : row);
  }
  return [...chosen];
}

function convert(features: Rows["features"], inputs: Float32Array, offset: number): void {
  if (features instanceof Float32Array) return inputs.set(features, offset);
  for (let i = 0; i < features.length; i++) inputs[offset + i] = PIXEL_VALUES[features[i]];
}
