import type * as tf from "@tensorflow/tfjs-core";
import { type Kernel, valuesOf, zeros } from "./kernel.ts";

type Sum = Kernel<"x", tf.SumAttrs>;

/** A bias's gradient is a sum over every axis but the last, for which the stock kernel transposes the whole tensor. */
export function addingRows(stock: Sum): Sum {
  return (call) => {
    const { backend, inputs, attrs } = call;
    const { shape, dtype } = inputs.x;
    const axes = [attrs.axis].flat();
    const leading = axes.length === shape.length - 1 && axes.every((axis, at) => axis === at);
    if (!leading || attrs.keepDims || dtype !== "float32") return stock(call);
    const result = zeros(backend, shape.slice(-1));
    const [rows, total] = [valuesOf(backend, inputs.x), valuesOf(backend, result)];
    for (let start = 0; start < rows.length; start += total.length) {
      for (let column = 0; column < total.length; column++) total[column] += rows[start + column];
    }
    return result;
  };
}
