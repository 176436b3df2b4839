import { range } from "../../lists.ts";

export const RGB = 3;
/** ITU-R BT.601, as JPEG uses. */
export const LUMA = [0.299, 0.587, 0.114];
/** JPEG's rounding can tint a grey pixel by this much. */
const GREY_TOLERANCE = 2;

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Bitmap extends Size {
  /** Red, green and blue of each pixel, row after row. */
  readonly pixels: Uint8Array;
}

/** Each new pixel is the mean of the area that it covers, so thin lines fade rather than vanish. */
export function resize(source: Bitmap, { width, height }: Size): Bitmap {
  if (source.width === width && source.height === height) return source;
  const pixels = new Uint8Array(width * height * RGB);
  for (const channel of range(RGB)) {
    const read = (x: number, y: number) => source.pixels[(y * source.width + x) * RGB + channel];
    areaMeans(source, { width, height }, read).forEach((mean, at) => (pixels[at * RGB + channel] = Math.round(mean)));
  }
  return { width, height, pixels };
}

/** One channel at another size, row after row. `from` may be fractional. Checkpoints depend on its exact result. */
export function areaMeans(from: Size, to: Size, read: (x: number, y: number) => number): Float64Array {
  const [columns, rows] = [overlaps(from.width, to.width), overlaps(from.height, to.height)];
  return new Float64Array(to.width * to.height).map((_, at) => {
    let mean = 0;
    for (const row of rows[Math.floor(at / to.width)]) {
      for (const column of columns[at % to.width]) mean += row.share * column.share * read(column.index, row.index);
    }
    return mean;
  });
}

/** For each of `to` new cells along an axis, the old cells under it and the share of it that each fills. */
function overlaps(from: number, to: number): { index: number; share: number }[][] {
  return range(to).map((cell) => {
    const [start, end] = [(cell * from) / to, ((cell + 1) * from) / to];
    return range(Math.ceil(end) - Math.floor(start)).map((step) => {
      const index = Math.floor(start) + step;
      return { index, share: (Math.min(end, index + 1) - Math.max(start, index)) / (end - start) };
    });
  });
}

/** @param orientation EXIF's, from 1 (already upright) to 8. */
export function turnUpright(source: Bitmap, orientation: number): Bitmap {
  if (orientation < 2 || orientation > 8) return source;
  const isTransposed = orientation >= 5;
  const [flipsX, flipsY] = [[2, 3, 7, 8].includes(orientation), [3, 4, 6, 7].includes(orientation)];
  const [width, height] = isTransposed ? [source.height, source.width] : [source.width, source.height];
  const pixels = new Uint8Array(source.pixels.length);
  for (let y = 0; y < source.height; y++) {
    const row = flipsY ? source.height - 1 - y : y;
    for (let x = 0; x < source.width; x++) {
      const column = flipsX ? source.width - 1 - x : x;
      const from = (y * source.width + x) * RGB;
      const to = (isTransposed ? column * width + row : row * width + column) * RGB;
      for (let channel = 0; channel < RGB; channel++) pixels[to + channel] = source.pixels[from + channel];
    }
  }
  return { width, height, pixels };
}

export function isGrey({ pixels }: Bitmap): boolean {
  return pixels.every((value, at) => Math.abs(value - pixels[at - (at % RGB)]) <= GREY_TOLERANCE);
}

/** One byte for each pixel. */
export function brightness({ pixels }: Bitmap): Uint8Array {
  return new Uint8Array(pixels.length / RGB).map((_, pixel) =>
    Math.round(LUMA.reduce((total, weight, channel) => total + weight * pixels[pixel * RGB + channel], 0)),
  );
}
