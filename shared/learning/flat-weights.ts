import * as tf from "@tensorflow/tfjs-core";
import type { LayersModel } from "@tensorflow/tfjs-layers";
import { sum } from "../lists.ts";
import type { Shape } from "./shapes.ts";

/** In the order in which they form the flat vector. */
export function trainableVariables(model: LayersModel): tf.Variable[] {
  return model.trainableWeights.map((weight) => weight.read() as tf.Variable);
}

export function trainableShapes(model: LayersModel): Shape[] {
  return trainableVariables(model).map(({ shape }) => shape);
}

export function parameterCount(variables: readonly tf.Variable[]): number {
  return sum(variables.map((variable) => variable.size));
}

export function flatten(tensors: readonly tf.Tensor[]): tf.Tensor {
  return tf.tidy(() => tf.concat(tensors.map((tensor) => tf.reshape(tensor, [-1]))));
}

/** `weights` must not change while the variables are in use: some backends take no copy. */
export function assignWeights(variables: readonly tf.Variable[], weights: Float32Array): void {
  const expected = parameterCount(variables);
  if (weights.length !== expected) throw new Error(`the model has ${expected} weights, not ${weights.length}`);
  let offset = 0;
  for (const variable of variables) {
    const values = weights.subarray(offset, offset + variable.size);
    tf.tidy(() => variable.assign(tf.tensor(values, variable.shape)));
    offset += variable.size;
  }
}
