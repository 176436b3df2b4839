import { encode } from "fast-png";
import jpeg from "jpeg-js";
import { range } from "../../lists.ts";

/** Gives a pixel's red, green and blue. */
type Paint = (x: number, y: number) => number[];

export function png(width: number, height: number, paint: Paint): Uint8Array {
  return encode({ width, height, data: rgba(width, height, paint) });
}

export function jpg(width: number, height: number, paint: Paint, orientation?: number): Uint8Array {
  // A big-endian TIFF header, and a directory whose one entry is the orientation.
  const exif = orientation && [0, 77, 77, 0, 42, 0, 0, 0, 8, 0, 1, 1, 18, 0, 3, 0, 0, 0, 1, 0, orientation, 0, 0];
  const image = { width, height, data: rgba(width, height, paint), exifBuffer: exif };
  return jpeg.encode(image, 100).data;
}

function rgba(width: number, height: number, paint: Paint): Uint8Array {
  return Uint8Array.from(range(height).flatMap((y) => range(width).flatMap((x) => [...paint(x, y), 255])));
}
