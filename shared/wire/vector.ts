import { WireError } from "./envelope.ts";

export const PRECISIONS = ["float32"] as const;
export type Precision = (typeof PRECISIONS)[number];

/** The root-mean-square rounding error of a vector on the wire, relative to the vector's own. */
export const ROUNDING_NOISE: Record<Precision, number> = { float32: 3e-8 };

export function allFinite(vector: Float32Array): boolean {
  let zero = 0;
  for (let i = 0; i < vector.length; i++) zero += vector[i] * 0;
  return zero === 0;
}

export function encodeVector(vector: Float32Array): Uint8Array {
  return new Uint8Array(vector.buffer, vector.byteOffset, vector.byteLength);
}

export function decodeVector(bytes: Uint8Array, length: number): Float32Array {
  if (bytes.length !== 4 * length) throw new WireError(`a vector has ${bytes.length} bytes, not ${4 * length}`);
  return new Float32Array(Uint8Array.from(bytes).buffer);
}
