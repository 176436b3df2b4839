import { decode, type DecodedPng, encode } from "fast-png";
import { strFromU8, Unzlib } from "fflate";
import { concatBytes, pushInSteps } from "../inflate.ts";
import { type Bitmap, RGB, type Size } from "./bitmap.ts";

// Offsets in the file, whose first chunk is always the header.
const WIDTH_AT = 16;
const HEIGHT_AT = WIDTH_AT + 4;
const DEPTH_AT = HEIGHT_AT + 4;
const COLOUR_TYPE_AT = DEPTH_AT + 1;
const INTERLACE_AT = COLOUR_TYPE_AT + 3;
const INDEXED = 3;
const WHITE = 255;
const SIGNATURE_BYTES = 8;
/** A chunk is its length, its type, its content and a checksum. */
const FIELD_BYTES = 4;
/** The others do not bear on the pixels, and a colour profile is a compressed stream of any size. */
const NEEDED_CHUNKS = ["IHDR", "PLTE", "tRNS", "IDAT", "IEND"];
/** Four channels of 16 bits. */
const MOST_PIXEL_BYTES = 8;

export function measure(bytes: Uint8Array): Size {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return { width: view.getUint32(WIDTH_AT), height: view.getUint32(HEIGHT_AT) };
}

/** As the image would look on white paper. */
export function toBitmap(bytes: Uint8Array): Bitmap {
  // fast-png would scramble these without a word.
  if (bytes[INTERLACE_AT] && bytes[DEPTH_AT] < 8) throw new Error("interlacing is not supported below 8 bits");
  const png = decode(bounded(bytes), { checkCrc: true });
  const { width, height } = png;
  const readColour = bytes[COLOUR_TYPE_AT] === INDEXED ? paletteReader(png) : directReader(png);
  const pixels = new Uint8Array(width * height * RGB);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const colour = readColour(pixel);
    const opacity = (colour[RGB] ?? WHITE) / WHITE;
    for (let channel = 0; channel < RGB; channel++) {
      pixels[pixel * RGB + channel] = Math.round(opacity * colour[channel] + (1 - opacity) * WHITE);
    }
  }
  return { width, height, pixels };
}

export function fromBitmap({ width, height, pixels }: Bitmap): Uint8Array {
  return encode({ width, height, channels: RGB, data: pixels });
}

/** The same picture, sure to inflate to no more than its size warrants. fast-png sets no limit. */
function bounded(bytes: Uint8Array): Uint8Array {
  const { width, height } = measure(bytes);
  // The extra column covers the filter byte of each row, interlaced or not.
  let room = (width + 1) * height * MOST_PIXEL_BYTES;
  const counter = new Unzlib(({ length }) => {
    room -= length;
    if (room < 0) throw new Error(`it holds far more than the ${width} × ${height} pixels that it declares`);
  });
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const kept = [bytes.subarray(0, SIGNATURE_BYTES)];
  for (let at = SIGNATURE_BYTES, type = ""; type !== "IEND";) {
    const start = at + 2 * FIELD_BYTES;
    const end = start + view.getUint32(at);
    type = strFromU8(bytes.subarray(at + FIELD_BYTES, start), true);
    if ((type === "IHDR") !== (at === SIGNATURE_BYTES)) throw new Error("its header is out of place");
    if (type === "IDAT") pushInSteps(counter, bytes.subarray(start, end));
    if (NEEDED_CHUNKS.includes(type)) kept.push(bytes.subarray(at, end + FIELD_BYTES));
    at = end + FIELD_BYTES;
  }
  return concatBytes(kept);
}

/** Gives a pixel's red, green, blue and perhaps alpha, each from 0 to 255. */
type ColourReader = (pixel: number) => readonly number[];

function paletteReader(png: DecodedPng): ColourReader {
  const { palette = [] } = png;
  return (pixel) => palette[sample(png, pixel, 0)];
}

function directReader(png: DecodedPng): ColourReader {
  const { channels, depth, transparency } = png;
  const scale = WHITE / (2 ** depth - 1);
  const hasAlpha = channels % 2 === 0;
  return (pixel) => {
    const level = (channel: number) => scale * sample(png, pixel, channels < RGB ? 0 : channel);
    const isKeyedOut = transparency?.every((key, channel) => key === sample(png, pixel, channel));
    const alpha = hasAlpha ? scale * sample(png, pixel, channels - 1) : WHITE;
    return [level(0), level(1), level(2), isKeyedOut ? 0 : alpha];
  };
}

/** Samples of under 8 bits share bytes, and each row starts a new byte. */
function sample({ data, width, channels, depth }: DecodedPng, pixel: number, channel: number): number {
  if (depth >= 8) return data[pixel * channels + channel];
  const bit = (pixel % width) * depth;
  const byte = data[Math.floor(pixel / width) * Math.ceil((width * depth) / 8) + (bit >> 3)];
  return (byte >> (8 - depth - (bit % 8))) & (2 ** depth - 1);
}
