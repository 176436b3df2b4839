// The random parts of a DP-SGD step (Abadi et al., 2016). A shard's holders share the key, and so draw the same.
import { fillFromKey, type Key } from "./keys.ts";

const WORD = 2 ** 32;

let words = new Uint32Array();

/** Takes each of `count` rows with the chance `rate`, whatever becomes of the others. */
export function poissonSample(count: number, rate: number, key: Key): number[] {
  const [draws, below] = [wordsOf(count, key), Math.floor(rate * WORD)];
  const chosen: number[] = [];
  for (let row = 0; row < count; row++) if (draws[row] < below) chosen.push(row);
  return chosen;
}

/** Adds Gaussian noise to each value, by the Box–Muller transform. */
export function addNoise(values: Float32Array, deviation: number, key: Key): void {
  const draws = wordsOf(values.length + 1, key);
  for (let at = 0; at < values.length; at += 2) {
    const radius = deviation * Math.sqrt(-2 * Math.log((draws[at] + 0.5) / WORD));
    const angle = (2 * Math.PI * draws[at + 1]) / WORD;
    values[at] += radius * Math.cos(angle);
    if (at + 1 < values.length) values[at + 1] += radius * Math.sin(angle);
  }
}

/** They are valid until the next call. */
function wordsOf(count: number, key: Key): Uint32Array {
  if (words.length < count) words = new Uint32Array(count);
  return fillFromKey(words.subarray(0, count), key);
}
