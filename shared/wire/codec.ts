import { addVector, encodeVector, type Precision, ROUNDING_NOISE, vectorBytes } from "./vector.ts";

/** How a vector travels as bytes. Replies go up through one, and changes to the weights come down through one. */
export interface Codec {
  /** The root-mean-square error of a typical gradient after decoding, relative to the gradient's own. */
  readonly noise: number;
  /** Whether it gives back exactly what it was given. */
  readonly lossless: boolean;
  /** What a vector of this length takes. */
  bytesOf(length: number): number;
  /** The seed decides any random rounding. The bytes may be a view of the vector. */
  encode(vector: Float32Array, seed: number): Uint8Array;
  /**
   * Adds the vector that the bytes stand for to `total`, and returns that.
   * @throws WireError unless the bytes are a vector of its length.
   */
  addTo(total: Float32Array, bytes: Uint8Array): Float32Array;
}

/** Rounds every value to a precision. */
export function quantiser(precision: Precision): Codec {
  return {
    noise: ROUNDING_NOISE[precision],
    lossless: precision === "float32",
    bytesOf: (length) => vectorBytes(length, precision),
    encode: (vector, seed) => encodeVector(vector, precision, seed),
    addTo: (total, bytes) => addVector(total, bytes, precision),
  };
}

export const FLOAT32 = quantiser("float32");
