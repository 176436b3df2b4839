// A vector as whole numbers that wrap around, so that a mask hides it perfectly and masks cancel exactly.
import { seededRandom } from "../random.ts";

/** The loss, and a checksum of the values. They are never too large for 64 bits, and come first. */
const HEADER_WORDS = 2;
const HEADER_BYTES = 8 * HEADER_WORDS;
const LOSS = { unit: 2 ** -24, most: 2 ** 24 };
/** Steps. A value beyond this cannot be part of a sum that fits. */
const MOST_STEPS = 2 ** 40;

/** The same for all the senders of one sum. */
export interface FixedPoint {
  readonly bits: 16 | 32;
  /** What 1 stands for. */
  readonly step: number;
}

export function fixedPointBytes(length: number, { bits }: FixedPoint): number {
  return HEADER_BYTES + (length * bits) / 8;
}

/** Rounds up or down at random, such that the mean is exact. One sender's values may wrap, as long as the sum's do not. */
export function toFixedPoint(vector: ArrayLike<number>, loss: number, format: FixedPoint, seed: number): Uint8Array {
  const bytes = new Uint8Array(fixedPointBytes(vector.length, format));
  const { header, values } = partsOf(bytes, format);
  const random = seededRandom(seed);
  let checksum = 0;
  for (let at = 0; at < values.length; at++) {
    const steps = Math.floor(Math.max(-MOST_STEPS, Math.min(MOST_STEPS, vector[at] / format.step)) + random());
    values[at] = steps;
    checksum += weightAt(at) * steps;
  }
  header[0] = BigInt(Math.round(Math.min(loss, LOSS.most) / LOSS.unit));
  header[1] = BigInt(checksum);
  return bytes;
}

/** total ±= term, in each word's own modulus. `total` must start on a multiple of 8 bytes. */
export function addWrapping(total: Uint8Array, term: Uint8Array, format: FixedPoint, sign: 1 | -1 = 1): void {
  const [to, from] = [partsOf(total, format), partsOf(term.byteOffset % 8 === 0 ? term : new Uint8Array(term), format)];
  to.header.forEach((word, at) => (to.header[at] = word + BigInt(sign) * from.header[at]));
  const [values, terms] = [to.values, from.values];
  for (let at = 0; at < values.length; at++) values[at] += sign * terms[at];
}

/** Nothing if a value has wrapped around, or a mask is left in it. */
export function fromFixedPoint(
  bytes: Uint8Array,
  format: FixedPoint,
): { vector: Float32Array; loss: number } | undefined {
  const { header, values } = partsOf(bytes, format);
  const vector = new Float32Array(values.length);
  let checksum = 0;
  for (let at = 0; at < values.length; at++) {
    vector[at] = values[at] * format.step;
    checksum += weightAt(at) * values[at];
  }
  return BigInt(checksum) === header[1] ? { vector, loss: Number(header[0]) * LOSS.unit } : undefined;
}

function partsOf({ buffer, byteOffset, length }: Uint8Array, { bits }: FixedPoint) {
  const Values = bits === 16 ? Int16Array : Int32Array;
  return {
    header: new BigInt64Array(buffer, byteOffset, HEADER_WORDS),
    values: new Values(buffer as ArrayBuffer, byteOffset + HEADER_BYTES, ((length - HEADER_BYTES) * 8) / bits),
  };
}

/** Odd, of either sign and under 4,096, so that errors in different places seldom cancel and the sum stays exact. */
function weightAt(place: number): number {
  const mixed = Math.imul(place + 1, 0x9e3779b1);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >> 19) | 1;
}
