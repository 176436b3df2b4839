import type { BackendWasm } from "@tensorflow/tfjs-backend-wasm";
import * as tf from "@tensorflow/tfjs-core";
import { type Kernel, valuesOf } from "./kernel.ts";

export type Product = Kernel<"a" | "b", tf.BatchMatMulAttrs>;

/** Rows transposed in one pass: as many floats as fill a cache line of the result. */
const BAND = 16;

/**
 * The stock kernel uses SIMD only when neither factor is flagged as transposed, and every product in a gradient has
 * such a flag. This one transposes first.
 */
export function transposingFirst(stock: Product): Product {
  return (call) => {
    const { backend, inputs, attrs } = call;
    const { transposeA, transposeB } = attrs;
    if (!(transposeA || transposeB) || !isOneMatrix(inputs.a) || !isOneMatrix(inputs.b)) return stock(call);
    const a = transposeA ? transposed(backend, inputs.a) : inputs.a;
    const b = transposeB ? transposed(backend, inputs.b) : copied(backend, inputs.b);
    const product = stock({ backend, inputs: { a, b }, attrs: { transposeA: false, transposeB: false } });
    if (transposeA) backend.disposeData(a.dataId);
    backend.disposeData(b.dataId);
    return product;
  };
}

/** The SIMD path remembers a right factor by its data alone, and so would mistake a reshaped view for the original. */
export function copied(backend: BackendWasm, matrix: tf.TensorInfo): tf.TensorInfo {
  const copy = backend.makeOutput(matrix.shape, "float32");
  valuesOf(backend, copy).set(valuesOf(backend, matrix));
  return copy;
}

function isOneMatrix({ shape, dtype }: tf.TensorInfo): boolean {
  return dtype === "float32" && shape.slice(0, -2).every((size) => size === 1);
}

function transposed(backend: BackendWasm, matrix: tf.TensorInfo): tf.TensorInfo {
  const [rows, columns] = matrix.shape.slice(-2);
  const result = backend.makeOutput([...matrix.shape.slice(0, -2), columns, rows], "float32");
  const [from, to] = [valuesOf(backend, matrix), valuesOf(backend, result)];
  for (let first = 0; first < rows; first += BAND) {
    const end = Math.min(first + BAND, rows);
    for (let column = 0; column < columns; column++) {
      for (let row = first; row < end; row++) to[column * rows + row] = from[row * columns + column];
    }
  }
  return result;
}
