import * as tf from "@tensorflow/tfjs-core";
import type { layers, LayersModel } from "@tensorflow/tfjs-layers";
import { type Random, seededRandom } from "../random.ts";
import { layersOf } from "./topology.ts";

/** What Dropout and SpatialDropout1D have, and do not declare in public. */
interface DropoutLayer extends layers.Layer {
  readonly rate: number;
  getNoiseShape(input: tf.Tensor): number[] | null | undefined;
}

/**
 * Takes over a model's dropout layers. Their own masks differ between devices or, given a seed, never change.
 * These are drawn in JavaScript, so a seed gives the same masks on every backend.
 */
export class SeededDropout {
  private random?: Random;

  constructor(model: LayersModel) {
    for (const layer of layersOf(model).map(unwrapped).filter(isDropout)) {
      layer.call = (inputs) => this.drop(layer, Array.isArray(inputs) ? inputs[0] : inputs);
    }
  }

  /** Nothing is dropped outside this call, or without a seed. */
  during<T>(seed: number | undefined, pass: () => T): T {
    this.random = seed === undefined ? undefined : seededRandom(seed);
    try {
      return pass();
    } finally {
      this.random = undefined;
    }
  }

  private drop(layer: DropoutLayer, input: tf.Tensor): tf.Tensor {
    const { random } = this;
    if (!random) return tf.clone(input);
    const shape = layer.getNoiseShape(input) ?? input.shape;
    const mask = new Float32Array(tf.util.sizeFromShape(shape));
    for (let i = 0; i < mask.length; i++) mask[i] = random() < layer.rate ? 0 : 1 / (1 - layer.rate);
    return tf.mul(input, tf.tensor(mask, shape));
  }
}

function unwrapped(layer: layers.Layer): layers.Layer {
  return "layer" in layer ? unwrapped(layer.layer as layers.Layer) : layer;
}

function isDropout(layer: layers.Layer): layer is DropoutLayer {
  return ["Dropout", "SpatialDropout1D"].includes(layer.getClassName());
}
