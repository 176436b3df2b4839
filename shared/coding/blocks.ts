import { addScaled } from "../floats.ts";
import { CodeError } from "./code-error.ts";

// A gradient is cut into m zero-padded blocks. Training and the library both combine and recover them here.

/** A shard, and the factor for each of the m blocks of its gradient. */
export interface Term<Shard extends number = number> {
  readonly shard: Shard;
  readonly coefficients: readonly number[];
}

/** Doubles, wherever decoding can amplify rounding. Singles are several times as fast. */
export type Sums = Float64Array | Float32Array;

export function blockLength(gradientLength: number, m: number): number {
  return Math.ceil(gradientLength / m);
}

/** Adds Σ coefficient × block to `total`, which is a block long. */
export function combineBlocks<Shard extends number, Total extends Sums>(
  terms: readonly Term<Shard>[],
  gradientOf: (shard: Shard) => ArrayLike<number> | undefined,
  total: Total,
): Total {
  for (const { shard, coefficients } of terms) {
    const gradient = gradientOf(shard);
    if (!gradient) throw new CodeError(`The gradient of shard ${shard} is needed, and is missing.`);
    coefficients.forEach((factor, block) => addBlock(total, 0, gradient, block * total.length, total.length, factor));
  }
  return total;
}

/** Adds a reply to a gradient that is being decoded: to block u, `factors[u]` times the reply. */
export function addReply(gradient: Sums, reply: ArrayLike<number>, factors: readonly number[]): void {
  factors.forEach((factor, block) => addBlock(gradient, block * reply.length, reply, 0, reply.length, factor));
}

/** Stops short at the end of either vector, which is where the padding would be. */
function addBlock(
  target: Sums,
  targetStart: number,
  source: ArrayLike<number>,
  sourceStart: number,
  length: number,
  factor: number,
): void {
  if (factor === 0) return;
  const count = Math.min(length, target.length - targetStart, source.length - sourceStart);
  if (target instanceof Float32Array && source instanceof Float32Array) {
    return addScaled(target.subarray(targetStart), source.subarray(sourceStart, sourceStart + length), factor);
  }
  for (let i = 0; i < count; i++) target[targetStart + i] += factor * source[sourceStart + i];
}
