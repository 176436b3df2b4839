import { sum } from "../../lists.ts";
import { deriveSeed } from "../../random.ts";
import type { Matrix } from "../../simd/multiply-add.ts";
import type { Codec } from "../codec.ts";
import { WireError } from "../envelope.ts";
import { addVector, encodeVector, type Precision, ROUNDING_NOISE, vectorBytes } from "../vector.ts";
import { addProduct, leftFactor, randomDirections, rightFactor, rowOf, zeros } from "./power-step.ts";

// The method is PowerSGD (Vogels, Karimireddy and Jaggi, 2019). The bytes are a tag of the rank and the shapes, then
// each part in turn: a matrix as the directions of P and then those of Q, and anything else whole.

const TAG_BYTES = 4;
/** From random directions. Starting afresh each time leaves the codec with no state to store or to lose. */
const POWER_STEPS = 3;

/** A stretch of a vector. With `columns` it is a matrix, row after row. */
export interface Part {
  readonly length: number;
  readonly columns?: number;
}

/** Sends each matrix in a vector as two thin factors. Whoever uses it must send later what it leaves out. */
export class LowRankCodec implements Codec {
  readonly lossless = false;
  readonly noise: number;
  private readonly bytes: number;
  private readonly tag: number;

  constructor(
    private readonly parts: readonly Part[],
    private readonly rank: number,
    private readonly precision: Precision,
  ) {
    this.noise = ROUNDING_NOISE[precision];
    this.tag = deriveSeed(rank, precision, ...parts.flatMap(({ length, columns = 0 }) => [length, columns]));
    const bytesOf = (length: number) => vectorBytes(length, precision);
    const sizes = parts.map(({ length, columns }) =>
      columns ? rank * (bytesOf(length / columns) + bytesOf(columns)) : bytesOf(length),
    );
    this.bytes = TAG_BYTES + sum(sizes);
  }

  bytesOf(): number {
    return this.bytes;
  }

  encode(vector: Float32Array, seed: number): Uint8Array {
    const { precision, rank } = this;
    const bytes = new Uint8Array(this.bytes);
    new DataView(bytes.buffer).setUint32(0, this.tag, true);
    let at = TAG_BYTES;
    const write = (values: Float32Array) => {
      const encoded = encodeVector(values, precision, deriveSeed(seed, at));
      bytes.set(encoded, at);
      at += encoded.length;
    };
    for (const { values, matrix } of this.split(vector)) {
      if (!matrix) {
        write(values);
        continue;
      }
      let left = leftFactor(matrix, randomDirections(rank, matrix.columns, seed));
      for (let step = 1; step < POWER_STEPS; step++) left = leftFactor(matrix, rightFactor(matrix, left));
      for (let row = 0; row < rank; row++) write(rowOf(left, row));
      const right = rightFactor(matrix, left);
      for (let row = 0; row < rank; row++) write(rowOf(right, row));
    }
    return bytes;
  }

  addTo(total: Float32Array, bytes: Uint8Array): Float32Array {
    const { precision, rank } = this;
    if (bytes.length !== this.bytes || new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true) !== this.tag) {
      throw new WireError("a vector has the wrong rank or shape");
    }
    let at = TAG_BYTES;
    const read = (values: Float32Array) =>
      addVector(values, bytes.subarray(at, (at += vectorBytes(values.length, precision))), precision);
    const readFactor = (length: number) => {
      const factor = zeros(rank, length);
      for (let row = 0; row < rank; row++) read(rowOf(factor, row));
      return factor;
    };
    for (const { values, matrix } of this.split(total)) {
      if (matrix) addProduct(matrix, readFactor(matrix.rows), readFactor(matrix.columns));
      else read(values);
    }
    return total;
  }

  private split(vector: Float32Array): { values: Float32Array; matrix?: Matrix }[] {
    let end = 0;
    return this.parts.map(({ length, columns }) => {
      const values = vector.subarray(end, (end += length));
      return { values, matrix: columns ? { values, rows: length / columns, columns } : undefined };
    });
  }
}
