import { bytesOf } from "../bytes.ts";
import { WireError } from "./envelope.ts";
import { FLOAT16, INT4, INT8, type Packing } from "./packing.ts";

// Below float32, a vector is a 16-bit scale for each group of values, and then the values as fractions of their scale.

/** Most precise first. */
export const PRECISIONS = ["float32", "float16", "int8", "int4"] as const;
export type Precision = (typeof PRECISIONS)[number];

/** The root-mean-square rounding error of a typical gradient on the wire, relative to the gradient's own. */
export const ROUNDING_NOISE: Record<Precision, number> = { float32: 3e-8, float16: 3e-4, int8: 0.01, int4: 0.18 };

const PACKINGS: Record<Exclude<Precision, "float32">, Packing> = { float16: FLOAT16, int8: INT8, int4: INT4 };
/** The fewest steps between zero and a group's scale. */
const LEVELS = { float16: 1024, int8: 127, int4: 7 };
const GROUP = 256;
const SCALE_BYTES = 2;
/** A scale is the upper half of a float32. This one is NaN. */
const NOT_FINITE = 0x7fc0;
const INFINITE = 0x7f80;

export function vectorBytes(length: number, precision: Precision): number {
  if (precision === "float32") return 4 * length;
  return SCALE_BYTES * Math.ceil(length / GROUP) + Math.ceil((length * PACKINGS[precision].bits) / 8);
}

/**
 * Rounds each value up or down at random, such that its mean over seeds is the value itself.
 * A group with a value that is not finite decodes as NaN.
 */
export function encodeVector(vector: Float32Array, precision: Precision, seed: number): Uint8Array {
  if (precision === "float32") return bytesOf(vector);
  const { bits, pack } = PACKINGS[precision];
  const bytes = new Uint8Array(vectorBytes(vector.length, precision));
  const scales = new Uint16Array(bytes.buffer, 0, Math.ceil(vector.length / GROUP));
  const magnitudes = new Int32Array(vector.buffer, vector.byteOffset, vector.length);
  // Xorshift never leaves a state of zero.
  let state = seed || 1;
  for (let group = 0; group < scales.length; group++) {
    const [start, end] = [group * GROUP, Math.min((group + 1) * GROUP, vector.length)];
    scales[group] = scaleAbove(magnitudes, start, end);
    const scale = scaleValue(scales[group]);
    const out = bytes.subarray(scales.byteLength + (start * bits) / 8);
    if (scale > 0) state = pack(vector.subarray(start, end), scale, out, state);
  }
  return bytes;
}

/**
 * Adds an encoded vector to `vector`, and returns that.
 * @throws WireError unless the bytes are a vector of its length.
 */
export function addVector(vector: Float32Array, bytes: Uint8Array, precision: Precision): Float32Array {
  const { length } = vector;
  const expected = vectorBytes(length, precision);
  if (bytes.length !== expected) throw new WireError(`a vector has ${bytes.length} bytes, not ${expected}`);
  if (precision === "float32") {
    const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
    const values = new Float32Array(aligned.buffer, aligned.byteOffset, length);
    for (let i = 0; i < length; i++) vector[i] += values[i];
    return vector;
  }
  const { bits, unpack } = PACKINGS[precision];
  const groups = Math.ceil(length / GROUP);
  for (let group = 0; group < groups; group++) {
    const scale = scaleValue(bytes[SCALE_BYTES * group] | (bytes[SCALE_BYTES * group + 1] << 8));
    const packed = bytes.subarray(SCALE_BYTES * groups + (group * GROUP * bits) / 8);
    if (scale !== 0) unpack(packed, scale, vector.subarray(group * GROUP, (group + 1) * GROUP));
  }
  return vector;
}

/** From a decoded vector: the most that the expected square of its rounding error can be, as a length. */
export function roundingBound(decoded: Float32Array, precision: Precision): number {
  if (precision === "float32") return 0;
  let variance = 0;
  for (let start = 0; start < decoded.length; start += GROUP) {
    const end = Math.min(start + GROUP, decoded.length);
    let largest = 0;
    for (let i = start; i < end; i++) largest = Math.max(largest, Math.abs(decoded[i]));
    // The largest value may itself have been rounded down by a step.
    variance += ((end - start) * (largest / (LEVELS[precision] - 1)) ** 2) / 4;
  }
  return Math.sqrt(variance);
}

/** The least scale that no value exceeds. Floats without their sign order as their bits do, with NaN on top. */
function scaleAbove(floatBits: Int32Array, start: number, end: number): number {
  let largest = 0;
  for (let i = start; i < end; i++) largest = Math.max(largest, floatBits[i] & 0x7fffffff);
  const scale = Math.ceil(largest / 2 ** 16);
  return scale >= INFINITE ? NOT_FINITE : scale;
}

const scratch = new DataView(new ArrayBuffer(4));

function scaleValue(upperHalf: number): number {
  scratch.setUint32(0, upperHalf * 2 ** 16);
  return scratch.getFloat32(0);
}
