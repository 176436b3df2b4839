import { InputError, isBadInput, messageOf } from "../../input-error.ts";
import type { DataFile } from "../dataset.ts";
import { hasSignature } from "../signature.ts";
import type { Bitmap } from "./bitmap.ts";

const MAX_MEGAPIXELS = 64;
const IMAGE_NAME = /\.(png|jpe?g)$/i;
const JPEG_SIGNATURE = "\xff\xd8\xff";

/** The browser's own decoders are faster, but would not give the same pixels as Node. */
const DECODERS = [
  { signature: "\x89PNG", load: () => import("./png.ts") },
  { signature: JPEG_SIGNATURE, load: () => import("./jpeg.ts") },
];

/** GIF, WebP, HEIC or AVIF, TIFF in either byte order, and BMP, by a signature and its offset. */
const OTHER_FORMATS = [
  ["GIF87a", 0],
  ["GIF89a", 0],
  ["WEBPVP8", 8],
  ["ftyphei", 4],
  ["ftypmif1", 4],
  ["ftypavif", 4],
  ["II*\0", 0],
  ["MM\0*", 0],
  ["\0\0\0\0\x36\0\0\0\x28", 6],
] as const;

/** In any format, readable or not. */
export function isImage(file: DataFile): boolean {
  return isPngOrJpeg(file) || isOtherFormat(file);
}

/** By content or, so that a broken one is reported and not passed over, by name. */
export function isPngOrJpeg(file: DataFile): boolean {
  return decoderOf(file) !== undefined || (IMAGE_NAME.test(file.path) && !isOtherFormat(file));
}

/** A photo comes out reduced, unless `fullSize` is set. */
export async function decodeImage(file: DataFile, fullSize = false): Promise<Bitmap> {
  const decoder = await decoderOf(file)?.load();
  try {
    if (!decoder) throw new Error(file.bytes.length === 0 ? "it is empty" : "it is neither PNG nor JPEG");
    const { width, height } = decoder.measure(file.bytes);
    if (width * height === 0) throw new Error("it has no pixels");
    if (width * height > MAX_MEGAPIXELS * 1e6) {
      const limit = `the limit of ${MAX_MEGAPIXELS} megapixels`;
      throw new InputError(`${file.path} is ${width} × ${height}, over ${limit}. Make it smaller.`);
    }
    return decoder.toBitmap(file.bytes, fullSize);
  } catch (error) {
    if (isBadInput(error)) throw error;
    const cause = error instanceof RangeError || error instanceof TypeError ? "it is damaged or cut" : messageOf(error);
    throw new InputError(`${file.path} cannot be read as an image (${cause}). Save it again, or remove it.`);
  }
}

/**
 * A photo as a small PNG that gives the same rows, so that a folder's photos need not all be in memory.
 * Any other file comes back as it is. So does a broken one, which is reported if it is ever read.
 */
export async function shrinkPhoto(file: DataFile): Promise<DataFile> {
  if (!hasSignature(file.bytes, JPEG_SIGNATURE)) return file;
  const { isReduced } = await import("./jpeg.ts");
  try {
    if (!isReduced(file.bytes)) return file;
    const bytes = (await import("./png.ts")).fromBitmap(await decodeImage(file));
    return bytes.length < file.bytes.length ? { path: file.path, bytes } : file;
  } catch {
    return file;
  }
}

function decoderOf({ bytes }: DataFile) {
  return DECODERS.find(({ signature }) => hasSignature(bytes, signature));
}

function isOtherFormat({ bytes }: DataFile): boolean {
  return OTHER_FORMATS.some(([signature, start]) => hasSignature(bytes, signature, start));
}
