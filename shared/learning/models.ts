import type * as tf from "@tensorflow/tfjs-core";
import { layers, sequential } from "@tensorflow/tfjs-layers";
import type { Task } from "../data/dataset.ts";
import { InputError } from "../input-error.ts";
import { type Random, seededRandom } from "../random.ts";
import { flatten, trainableVariables } from "./flat-weights.ts";
import type { ModelName } from "./model-names.ts";
import type { Architecture } from "./trainer.ts";
import { readBack } from "./webgl.ts";

const HIDDEN_UNITS = 128;
/** Pixels. The cnn halves each side twice, and less than 2×2 would be left of a smaller image. */
const SMALLEST_SIDE = 8;

/** What lies between the input and the softmax. Layers are named, since default names differ from call to call. */
const BODIES: Record<ModelName, (task: Task) => layers.Layer[]> = {
  mlp: (task) => [...flattening(task), layers.dense({ name: "hidden", units: HIDDEN_UNITS, activation: "relu" })],
  cnn: (task) => [...convolutions(task), ...flattening(task)],
  linear: flattening,
};

/**
 * A model that takes rows in the task's own shape, such as `[rows, 28, 28, 1]`, and gives a probability for each class.
 * It needs a started backend, but its weights depend on the seed alone.
 */
export async function createModel(
  name: ModelName,
  task: Task,
  seed: number,
): Promise<{ architecture: Architecture; weights: Float32Array }> {
  const body = BODIES[name](task);
  const model = sequential({
    name,
    layers: [
      layers.inputLayer({ name: "input", inputShape: task.shape }),
      ...body,
      layers.dense({ name: "output", units: task.classes.length, activation: "softmax" }),
    ],
  });
  try {
    const variables = trainableVariables(model);
    const weights = await readBack(flatten(variables));
    drawKernels(weights, variables, seededRandom(seed, "weights"));
    return { architecture: JSON.stringify(model.toJSON(null, false)), weights };
  } finally {
    model.dispose();
  }
}

/** Strides take the place of pooling, for a quarter of the work. */
function convolutions({ shape }: Task): layers.Layer[] {
  const remedy = "Use --model mlp.";
  if (shape.length !== 3) throw new InputError(`The cnn needs images, but this data is a table. ${remedy}`);
  const [height, width] = shape;
  if (Math.min(height, width) < SMALLEST_SIDE) {
    const needed = `${SMALLEST_SIDE}×${SMALLEST_SIDE}`;
    throw new InputError(`The cnn needs images of at least ${needed} pixels, not ${width}×${height}. ${remedy}`);
  }
  const halving = { strides: 2, padding: "same", activation: "relu" } as const;
  return [
    layers.conv2d({ name: "strokes", filters: 8, kernelSize: 5, ...halving }),
    layers.conv2d({ name: "shapes", filters: 16, kernelSize: 5, ...halving }),
  ];
}

function flattening({ shape }: Task): layers.Layer[] {
  return shape.length > 1 ? [layers.flatten({ name: "flatten" })] : [];
}

/** Glorot's uniform draw for each kernel. Vectors, such as biases, keep the constants that their layers gave them. */
function drawKernels(weights: Float32Array, variables: readonly tf.Variable[], random: Random): void {
  let offset = 0;
  for (const { shape, size } of variables) {
    if (shape.length > 1) {
      const [inputs, outputs] = shape.slice(-2);
      const [fanIn, fanOut] = [size / outputs, size / inputs];
      const limit = Math.sqrt(6 / (fanIn + fanOut));
      for (let i = 0; i < size; i++) weights[offset + i] = (2 * random() - 1) * limit;
    }
    offset += size;
  }
}
