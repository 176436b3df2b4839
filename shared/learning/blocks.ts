import type { Term } from "./trainer.ts";

/** Σ coefficient × block over the terms, each of which names one of the gradients. */
export function sumBlocks(terms: readonly Term[], gradients: ReadonlyMap<number, Float32Array>): Float32Array {
  let total: Float64Array | undefined;
  for (const { shard, coefficients } of terms) {
    const gradient = gradients.get(shard);
    if (!gradient) throw new Error(`shard ${shard} has no gradient in this round`);
    // Doubles, so that the reply is rounded once: decoding can amplify that rounding.
    total ??= new Float64Array(Math.ceil(gradient.length / coefficients.length));
    for (const [block, coefficient] of coefficients.entries()) {
      addScaled(total, gradient.subarray(block * total.length, (block + 1) * total.length), coefficient);
    }
  }
  if (!total) throw new Error("there is nothing to combine");
  return new Float32Array(total);
}

export function addScaled(total: Float64Array, vector: Float32Array, factor: number): void {
  if (factor === 0) return;
  for (let i = 0; i < vector.length; i++) total[i] += factor * vector[i];
}
