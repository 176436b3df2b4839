import { range, sum } from "../../lists.ts";
import { type Bitmap, LUMA, RGB } from "./bitmap.ts";

/** For one new cell along an axis, the first old cell that it draws on, and the weights of that and the next ones. */
interface Taps {
  readonly first: number;
  readonly weights: readonly number[];
}

/**
 * An image as pixel / 255 in a pretrained model's `[height, width, channels]`. It interpolates bilinearly, and
 * averages as it shrinks. Such a model takes the blocks that area means make of a small image for edges.
 */
export function resample(source: Bitmap, [height, width, channels]: readonly number[]): Float32Array {
  const wide = new Float32Array(source.height * width * RGB);
  tapsOf(source.width, width).forEach(({ first, weights }, x) => {
    for (let y = 0; y < source.height; y++) {
      const [from, to] = [(y * source.width + first) * RGB, (y * width + x) * RGB];
      for (let at = 0; at < weights.length * RGB; at++) {
        wide[to + (at % RGB)] += weights[(at / RGB) | 0] * source.pixels[from + at];
      }
    }
  });
  const line = width * RGB;
  const colour = new Float32Array(height * line);
  tapsOf(source.height, height).forEach(({ first, weights }, y) => {
    weights.forEach((weight, tap) => {
      const [from, to, factor] = [(first + tap) * line, y * line, weight / 255];
      for (let at = 0; at < line; at++) colour[to + at] += factor * wide[from + at];
    });
  });
  if (channels === RGB) return colour;
  const [red, green, blue] = LUMA;
  return new Float32Array(height * width).map(
    (_, at) => red * colour[at * RGB] + green * colour[at * RGB + 1] + blue * colour[at * RGB + 2],
  );
}

function tapsOf(from: number, to: number): Taps[] {
  const reach = Math.max(1, from / to);
  return range(to).map((cell) => {
    const centre = ((cell + 0.5) * from) / to - 0.5;
    const first = Math.max(0, Math.floor(centre - reach) + 1);
    const last = Math.min(from - 1, Math.ceil(centre + reach) - 1);
    const raw = range(last - first + 1).map((tap) => 1 - Math.abs(first + tap - centre) / reach);
    const total = sum(raw);
    return { first, weights: raw.map((weight) => weight / total) };
  });
}
