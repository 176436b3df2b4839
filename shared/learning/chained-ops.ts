// Some layers and initialisers call operations as methods of a tensor, which only the whole of TensorFlow.js defines.
// Importing this file defines them.

import * as tf from "@tensorflow/tfjs-core";

const { add, div, mul, reshape, sign, stridedSlice, sub, transpose } = tf;
const flatten = (tensor: tf.Tensor) => reshape(tensor, [-1]);

for (const [name, op] of Object.entries({ add, div, flatten, mul, reshape, sign, stridedSlice, sub, transpose })) {
  if (name in tf.Tensor.prototype) continue;
  Reflect.set(tf.Tensor.prototype, name, function (this: tf.Tensor, ...rest: unknown[]): unknown {
    return Reflect.apply(op, undefined, [this, ...rest]) as unknown;
  });
}
