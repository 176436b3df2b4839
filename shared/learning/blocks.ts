import { Scratch } from "./scratch.ts";
import type { Term } from "./trainer.ts";

/** Σ coefficient × block over the terms, each of which names one of the gradients. The result lives in the scratch. */
export function sumBlocks(
  terms: readonly Term[],
  gradients: ReadonlyMap<number, Float32Array>,
  scratch = new Scratch(),
): Float32Array {
  let total: Float64Array | undefined;
  for (const { shard, coefficients } of terms) {
    const gradient = gradients.get(shard);
    if (!gradient) throw new Error(`shard ${shard} has no gradient in this round`);
    // Doubles, so that the reply is rounded once: decoding can amplify that rounding.
    total ??= scratch.zeros("sum", Math.ceil(gradient.length / coefficients.length));
    for (const [block, coefficient] of coefficients.entries()) {
      addScaled(total, gradient.subarray(block * total.length, (block + 1) * total.length), coefficient);
    }
  }
  if (!total) throw new Error("there is nothing to combine");
  const rounded = scratch.floats("rounded sum", total.length);
  rounded.set(total);
  return rounded;
}

export function addScaled(total: Float64Array, vector: Float32Array, factor: number): void {
  if (factor === 0) return;
  for (let i = 0; i < vector.length; i++) total[i] += factor * vector[i];
}

export function norm(vector: Float32Array): number {
  let total = 0;
  for (let i = 0; i < vector.length; i++) total += vector[i] * vector[i];
  return Math.sqrt(total);
}
