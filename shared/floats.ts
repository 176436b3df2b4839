import { FLOAT_BYTES, LANES, simdKernels } from "./simd/kernels.ts";

// Passes over a whole gradient. Copying it through SIMD is several times as fast as one loop in JavaScript.

/** So many floats at a time stay in the processor's cache. */
const CHUNK = 4096;

export function allFinite(vector: Float32Array): boolean {
  return Number.isFinite(norm(vector));
}

export function norm(vector: Float32Array): number {
  const simd = simdKernels();
  const inChunks = simd ? vector.length - (vector.length % LANES) : 0;
  let total = 0;
  for (let start = 0; simd && start < inChunks; start += CHUNK) {
    const chunk = vector.subarray(start, Math.min(start + CHUNK, inChunks));
    simd.heap(CHUNK).set(chunk);
    total += simd.sumOfSquares(chunk.byteLength);
  }
  for (let i = inChunks; i < vector.length; i++) total += vector[i] * vector[i];
  return Math.sqrt(total);
}

/** target += factor × source, over the length of the shorter. */
export function addScaled(target: Float32Array, source: Float32Array, factor: number): void {
  if (factor === 0) return;
  const simd = simdKernels();
  const length = Math.min(target.length, source.length);
  const inChunks = simd ? length - (length % LANES) : 0;
  for (let start = 0; simd && start < inChunks; start += CHUNK) {
    const [heap, end] = [simd.heap(2 * CHUNK), Math.min(start + CHUNK, inChunks)];
    heap.set(target.subarray(start, end));
    heap.set(source.subarray(start, end), CHUNK);
    simd.addScaled(0, CHUNK * FLOAT_BYTES, (end - start) * FLOAT_BYTES, factor);
    target.set(heap.subarray(0, end - start), start);
  }
  const single = Math.fround(factor);
  for (let i = inChunks; i < length; i++) target[i] += Math.fround(single * source[i]);
}
