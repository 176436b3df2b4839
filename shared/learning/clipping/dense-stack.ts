// In a dense layer, a row's gradient is the outer product of its input and the gradient at its output. Its length is
// therefore the product of theirs, and clipping needs no gradient for each row.
import * as tf from "@tensorflow/tfjs-core";
import type { layers, LayersModel } from "@tensorflow/tfjs-layers";
import { layersOf } from "../topology.ts";
import { clipFactor } from "./row-by-row.ts";

/** They have no weights, and treat each row by itself. */
const PLAIN_LAYERS = ["InputLayer", "Flatten", "Rescaling", "Activation", "ReLU"];

/** What Dense has, and does not declare in public. */
interface DenseLayer extends layers.Layer {
  readonly activation: { apply(sums: tf.Tensor): tf.Tensor };
}

/** Whether the model is one chain of dense layers on vectors, with no penalties. */
export function isDenseStack(model: LayersModel): boolean {
  const isFit = (layer: layers.Layer) =>
    layer.inboundNodes.length === 1 &&
    (isDense(layer) ? layer.outputShape.length === 2 : PLAIN_LAYERS.includes(layer.getClassName()));
  return layersOf(model).every(isFit) && tf.tidy(() => model.calculateLosses().length === 0);
}

/**
 * The sum of the rows' clipped gradients, for each trainable tensor in order. Call it inside `tf.tidy`.
 * Returns nothing if some row's gradient is not finite.
 */
export function sumForDenseStack(
  model: LayersModel,
  rows: tf.Tensor,
  totalLoss: (outputs: tf.Tensor) => tf.Scalar,
  clip: number,
): tf.Tensor[] | undefined {
  const chain = layersOf(model).filter((layer) => layer.getClassName() !== "InputLayer");
  const trained = chain.filter(isDense).filter(({ trainableWeights }) => trainableWeights.length > 0);
  const [count] = rows.shape;
  const inputs: tf.Tensor[] = [];
  try {
    // The gradient by a zero that is added to a layer's sums is the gradient at those sums.
    const slopes = tf.grads((...zeros) => {
      const outputs = chain.reduce((values, layer) => {
        const at = trained.findIndex((one) => one === layer);
        if (at < 0) return layer.apply(values) as tf.Tensor;
        inputs.push(tf.keep(tf.clone(values)));
        const [kernel, bias] = layer.weights.map((weight) => weight.read()) as [tf.Tensor, tf.Tensor?];
        const sums = tf.add(tf.matMul(values, kernel), zeros[at]);
        return trained[at].activation.apply(bias ? tf.add(sums, bias) : sums);
      }, rows);
      return totalLoss(outputs);
    })(trained.map(({ outputShape }) => tf.zeros([count, Number(outputShape[1])])));

    const squares = new Float64Array(count);
    trained.forEach(({ weights }, at) => {
      const [ofInputs, ofSlopes] = [inputs[at], slopes[at]].map(rowSquares);
      // A bias is a weight whose input is 1.
      squares.forEach((_, row) => (squares[row] += (ofInputs[row] + weights.length - 1) * ofSlopes[row]));
    });
    if (!squares.every(Number.isFinite)) return undefined;
    const factors = tf.tensor(
      Float32Array.from(squares, (square) => clipFactor(Math.sqrt(square), clip)),
      [count, 1],
    );
    return trained.flatMap(({ weights }, at) => {
      const clipped = tf.mul(slopes[at], factors);
      return [tf.matMul(inputs[at], clipped, true), tf.sum(clipped, 0)].slice(0, weights.length);
    });
  } finally {
    tf.dispose(inputs);
  }
}

function isDense(layer: layers.Layer): layer is DenseLayer {
  return layer.getClassName() === "Dense";
}

/** In doubles, in which no float32's square overflows or vanishes. */
function rowSquares(matrix: tf.Tensor): Float64Array {
  const [values, [rows, width = 1]] = [matrix.dataSync(), matrix.shape];
  return new Float64Array(rows).map((_, row) => {
    let total = 0;
    for (let at = row * width; at < (row + 1) * width; at++) total += values[at] * values[at];
    return total;
  });
}
