import { fillFromKey, type Key } from "./keys.ts";

/** For each block. With this many, the distance between two vectors' projections is seldom off by a half. */
export const PROJECTIONS = 32;

/**
 * Random projections of vectors of one length, in a single pass: each value goes into one of the sums, with a random
 * sign (a count sketch). They are linear and keep lengths, so vectors whose projections agree are all but surely close,
 * unless whoever made them knew the key.
 */
export class Projector {
  /** For each place, its sum and, in the next bit, its sign. */
  private readonly pattern: Uint8Array;

  constructor(blockLength: number, key: Key) {
    this.pattern = fillFromKey(new Uint8Array(blockLength), key);
  }

  /** Of each of a vector's blocks in turn. The last may be short. */
  project(vector: Float32Array, blocks = 1): Float32Array {
    const { pattern } = this;
    const projections = new Float32Array(blocks * PROJECTIONS);
    const sums = new Float64Array(2 * PROJECTIONS);
    for (let block = 0; block < blocks; block++) {
      const values = vector.subarray(block * pattern.length, (block + 1) * pattern.length);
      sums.fill(0);
      for (let at = 0; at < values.length; at++) sums[pattern[at] & (2 * PROJECTIONS - 1)] += values[at];
      for (let at = 0; at < PROJECTIONS; at++)
        projections[block * PROJECTIONS + at] = sums[at] - sums[PROJECTIONS + at];
    }
    return projections;
  }
}
