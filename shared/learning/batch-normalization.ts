import * as tf from "@tensorflow/tfjs-core";
import type { layers } from "@tensorflow/tfjs-layers";

/** TensorFlow.js has no gradient for a BatchNormalization without a scale, so such a layer is given a scale of 1. */
export function supplyMissingScale(layer: layers.Layer): void {
  if (layer.getClassName() !== "BatchNormalization" || layer.getConfig().scale) return;
  const [{ shape }] = layer.weights;
  Object.assign(layer, { scale: true, gamma: { read: () => tf.ones(shape as number[]) } });
}
