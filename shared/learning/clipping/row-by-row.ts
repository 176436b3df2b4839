import { bytesOf, digestBytes } from "../../bytes.ts";
import type { Batch } from "../../data/dataset.ts";
import { addScaled, norm } from "../../floats.ts";
import { deriveSeed } from "../../random.ts";
import type { Gradient } from "../trainer.ts";

/** What brings a gradient of this length within the clip. One that is not finite is left out, or it would show. */
export function clipFactor(length: number, clip: number): number {
  return Number.isFinite(length) ? Math.min(1, clip / length) : 0;
}

/** The sum of clipped gradients for any model, from a gradient for each row. */
export async function sumRowByRow(
  differentiate: (row: Batch) => Gradient | Promise<Gradient>,
  { inputs, labels, seed }: Batch,
  clip: number,
  total: Float32Array,
): Promise<void> {
  const width = inputs.length / labels.length;
  total.fill(0);
  for (let row = 0; row < labels.length; row++) {
    const own = inputs.subarray(row * width, (row + 1) * width);
    // A row's dropout follows its content, and not its place, which depends on the other rows.
    const ownSeed = seed === undefined ? undefined : deriveSeed(seed, digestBytes(bytesOf(own)));
    const { gradient } = await differentiate({ inputs: own, labels: labels.subarray(row, row + 1), seed: ownSeed });
    addScaled(total, gradient, clipFactor(norm(gradient), clip));
  }
}
