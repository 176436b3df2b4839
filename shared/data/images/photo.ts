// The browsers' own decoders are no help here. They unpack the whole photo before they resize it, give other pixels
// than Node, and before iOS 16.4 have no canvas in a Web Worker to read the result from.

import { areaMeans, type Bitmap, RGB, type Size } from "./bitmap.ts";
import { type Frame, readBlockMeans } from "./jpeg-blocks.ts";

/** Pixels. Each of the 32 that a side ends with is then the mean of four blocks or more. */
const SHORTEST_SIDE = 1024;
/** A multiple of both 28 and 32, so that resizing it again to either adds no blur. */
const REDUCED: Size = { width: 224, height: 224 };
const MID_LEVEL = 128;

/** Whether it is a large JPEG in grey or YCbCr, as cameras make. */
export function isPhoto({ width, height, bitsPerSample, components }: Frame): boolean {
  return Math.min(width, height) >= SHORTEST_SIDE && bitsPerSample === 8 && [1, RGB].includes(components.length);
}

export function decodeReduced(bytes: Uint8Array, frame: Frame): Bitmap {
  const [luma, blue, red] = readBlockMeans(bytes, frame).map((plane) => {
    const { values, stride, step } = plane;
    return areaMeans(plane, REDUCED, (x, y) => step * values[y * stride + x]);
  });
  const pixels = new Uint8ClampedArray(luma.length * RGB);
  luma.forEach((level, at) => {
    const [y, cb, cr] = [level + MID_LEVEL, blue?.[at] ?? 0, red?.[at] ?? 0];
    // JFIF's conversion.
    pixels.set([y + 1.402 * cr, y - 0.344136 * cb - 0.714136 * cr, y + 1.772 * cb], at * RGB);
  });
  return { ...REDUCED, pixels: new Uint8Array(pixels.buffer) };
}
