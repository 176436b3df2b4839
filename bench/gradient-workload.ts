import type { Batch } from "../shared/data/dataset.ts";
import { seededRandom } from "../shared/random.ts";

export const PIXELS = 784;
export const CLASSES = 10;
export const GRADIENTS_PER_ROUND = 3;

export interface Workload {
  readonly rows: number;
  readonly rounds: number;
}

interface Contender {
  /** Takes up new weights. */
  beginRound(): void;
  differentiate(batch: Batch): unknown;
}

/** Milliseconds per gradient, from arrays in to arrays out. */
export async function timeRounds({ rows, rounds }: Workload, contender: Contender): Promise<number> {
  const batch = {
    inputs: new Float32Array(rows * PIXELS).map(seededRandom("gradient benchmark")),
    labels: Uint16Array.from({ length: rows }, (_, row) => row % CLASSES),
  };
  const began = performance.now();
  for (let round = 0; round < rounds; round++) {
    contender.beginRound();
    for (let shard = 0; shard < GRADIENTS_PER_ROUND; shard++) await contender.differentiate(batch);
  }
  return (performance.now() - began) / (rounds * GRADIENTS_PER_ROUND);
}
