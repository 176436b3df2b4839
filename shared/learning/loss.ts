import * as tf from "@tensorflow/tfjs-core";
import type { Labels, Task } from "../data/dataset.ts";

/** The mean over rows: of the squared error in a regression, and otherwise of the cross-entropy, from logits. */
export function meanLoss(outputs: tf.Tensor, labels: Labels, { classes, target }: Task): tf.Scalar {
  const rows = labels.length;
  if (target) return tf.mean(tf.square(tf.sub(outputs, tf.tensor(Float32Array.from(labels), [rows, 1]))));
  // Selects each row's label, negates and averages, all in one product.
  const picks = tf.buffer([rows, classes.length]);
  labels.forEach((label, row) => picks.set(-1 / rows, row, label));
  return tf.sum(tf.mul(tf.logSoftmax(outputs), picks.toTensor()));
}
