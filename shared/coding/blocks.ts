import { CodeError } from "./code-error.ts";

// A gradient is cut into m zero-padded blocks. Training and the library both combine and recover them here.

/** A shard, and the factor for each of the m blocks of its gradient. */
export interface Term<Shard extends number = number> {
  readonly shard: Shard;
  readonly coefficients: readonly number[];
}

export function blockLength(gradientLength: number, m: number): number {
  return Math.ceil(gradientLength / m);
}

/** Adds Σ coefficient × block to `total`, which is a block long. Doubles, since decoding can amplify rounding. */
export function combineBlocks<Shard extends number>(
  terms: readonly Term<Shard>[],
  gradientOf: (shard: Shard) => ArrayLike<number> | undefined,
  total: Float64Array,
): Float64Array {
  for (const { shard, coefficients } of terms) {
    const gradient = gradientOf(shard);
    if (!gradient) throw new CodeError(`The gradient of shard ${shard} is needed, and is missing.`);
    coefficients.forEach((factor, block) => addScaled(total, 0, gradient, block * total.length, total.length, factor));
  }
  return total;
}

/** Adds a reply to a gradient that is being decoded: to block u, `factors[u]` times the reply. */
export function addReply(gradient: Float64Array, reply: ArrayLike<number>, factors: readonly number[]): void {
  factors.forEach((factor, block) => addScaled(gradient, block * reply.length, reply, 0, reply.length, factor));
}

/** Stops short at the end of either vector, which is where the padding would be. */
function addScaled(
  target: Float64Array,
  targetStart: number,
  source: ArrayLike<number>,
  sourceStart: number,
  length: number,
  factor: number,
): void {
  if (factor === 0) return;
  const count = Math.min(length, target.length - targetStart, source.length - sourceStart);
  for (let i = 0; i < count; i++) target[targetStart + i] += factor * source[sourceStart + i];
}
