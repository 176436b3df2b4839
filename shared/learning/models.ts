import type * as tf from "@tensorflow/tfjs-core";
import { layers, sequential } from "@tensorflow/tfjs-layers";
import { type Random, seededRandom } from "../coding/random.ts";
import type { Task } from "../data/dataset.ts";
import { flatten, trainableVariables } from "./flat-weights.ts";
import type { ModelName } from "./model-names.ts";
import type { Architecture } from "./trainer.ts";
import { readBack } from "./webgl.ts";

const HIDDEN_UNITS = 128;

/** What lies between the input and the softmax. Layers are named, since default names differ from call to call. */
const BODIES: Record<ModelName, (task: Task) => layers.Layer[]> = {
  mlp: (task) => [...flattening(task), layers.dense({ name: "hidden", units: HIDDEN_UNITS, activation: "relu" })],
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
  const model = sequential({
    name,
    layers: [
      layers.inputLayer({ name: "input", inputShape: task.shape }),
      ...BODIES[name](task),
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
