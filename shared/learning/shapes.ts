import { sum } from "../lists.ts";
import { seededRandom } from "../random.ts";

// What can be known of a model's weights without TensorFlow.js.

/** Of one trainable tensor. A model's, in order, make up its flat vector of weights. */
export type Shape = readonly number[];

export function sizeOf(shape: Shape): number {
  return shape.reduce((product, size) => product * size, 1);
}

/** A built-in model's first weights: Glorot's uniform draw for each kernel, and zeros for each bias. */
export function seededWeights(shapes: readonly Shape[], seed: number): Float32Array {
  const random = seededRandom(seed, "weights");
  const weights = new Float32Array(sum(shapes.map(sizeOf)));
  let offset = 0;
  for (const shape of shapes) {
    const size = sizeOf(shape);
    if (shape.length > 1) {
      const [inputs, outputs] = shape.slice(-2);
      const [fanIn, fanOut] = [size / outputs, size / inputs];
      const limit = Math.sqrt(6 / (fanIn + fanOut));
      for (let i = 0; i < size; i++) weights[offset + i] = (2 * random() - 1) * limit;
    }
    offset += size;
  }
  return weights;
}
