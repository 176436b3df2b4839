import jpeg from "jpeg-js";
import { hasSignature } from "../signature.ts";
import { type Bitmap, type Size, turnUpright } from "./bitmap.ts";

const MARKER = 0xff;
/** Baseline, extended and progressive. */
const FRAMES = [0xc0, 0xc1, 0xc2];
const APP1 = 0xe1;
const START_OF_SCAN = 0xda;
const EXIF = "Exif\0\0";
const ORIENTATION_TAG = 0x0112;
const EXIF_ENTRY_BYTES = 12;
const UPRIGHT = 1;
/** Enough for the largest image allowed, at about 21 bytes a pixel. */
const MAX_MEMORY_MB = 1536;

export function measure(bytes: Uint8Array): Size {
  const frame = segments(bytes).find(({ marker }) => FRAMES.includes(marker));
  if (!frame) throw new Error("it has no frame of a supported kind");
  const view = viewOf(frame.body);
  return { height: view.getUint16(1), width: view.getUint16(3) };
}

export function toBitmap(bytes: Uint8Array): Bitmap {
  const options = { useTArray: true, formatAsRGBA: false, maxMemoryUsageInMB: MAX_MEMORY_MB } as const;
  const { width, height, data } = jpeg.decode(bytes, options);
  const exif = segments(bytes).find(({ marker, body }) => marker === APP1 && hasSignature(body, EXIF));
  return turnUpright({ width, height, pixels: data }, exif ? orientation(exif.body.subarray(EXIF.length)) : UPRIGHT);
}

/** Those before the pixels. */
function segments(bytes: Uint8Array): { marker: number; body: Uint8Array }[] {
  const found = [];
  for (let at = 2; at + 4 <= bytes.length;) {
    const marker = bytes[at + 1];
    // Segments may have padding between them.
    if (bytes[at] !== MARKER || marker === MARKER) {
      at++;
      continue;
    }
    if (marker === START_OF_SCAN) break;
    const end = at + 2 + viewOf(bytes).getUint16(at + 2);
    found.push({ marker, body: bytes.subarray(at + 4, end) });
    at = end;
  }
  return found;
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

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
