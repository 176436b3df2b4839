import jpeg from "jpeg-js";
import { hasSignature } from "../signature.ts";
import { type Bitmap, turnUpright } from "./bitmap.ts";
import { readFrame } from "./jpeg-blocks.ts";
import { APP1, headerSegments, viewOf } from "./jpeg-segments.ts";
import { decodeReduced, isPhoto } from "./photo.ts";

const EXIF = "Exif\0\0";
const ORIENTATION_TAG = 0x0112;
const EXIF_ENTRY_BYTES = 12;
const UPRIGHT = 1;
/** Enough for the largest image allowed, at about 21 bytes a pixel. */
const MAX_MEMORY_MB = 1536;

export { readFrame as measure };

export function isReduced(bytes: Uint8Array): boolean {
  return isPhoto(readFrame(bytes));
}

/** A photo comes out reduced, unless `fullSize` is set. */
export function toBitmap(bytes: Uint8Array, fullSize = false): Bitmap {
  const frame = readFrame(bytes);
  const bitmap = isPhoto(frame) && !fullSize ? decodeReduced(bytes, frame) : decodeWhole(bytes);
  const exif = headerSegments(bytes).find(({ marker, body }) => marker === APP1 && hasSignature(body, EXIF));
  return turnUpright(bitmap, exif ? orientation(exif.body.subarray(EXIF.length)) : UPRIGHT);
}

function decodeWhole(bytes: Uint8Array): Bitmap {
  const options = { useTArray: true, formatAsRGBA: false, maxMemoryUsageInMB: MAX_MEMORY_MB } as const;
  const { width, height, data } = jpeg.decode(bytes, options);
  return { width, height, pixels: data };
}

function orientation(tiff: Uint8Array): number {
  const [view, isLittleEndian] = [viewOf(tiff), hasSignature(tiff, "II")];
  const short = (at: number) => view.getUint16(at, isLittleEndian);
  try {
    const directory = view.getUint32(4, isLittleEndian);
    for (let entry = 0; entry < short(directory); entry++) {
      const at = directory + 2 + entry * EXIF_ENTRY_BYTES;
      if (short(at) === ORIENTATION_TAG) return short(at + 8);
    }
  } catch {
    // Damaged metadata does not spoil the picture.
  }
  return UPRIGHT;
}
