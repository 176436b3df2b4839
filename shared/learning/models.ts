import { layers, sequential } from "@tensorflow/tfjs-layers";
import type { Task } from "../data/dataset.ts";
import { outputCount } from "../data/task.ts";
import { InputError } from "../input-error.ts";
import { trainableShapes } from "./flat-weights.ts";
import type { ModelName } from "./model-names.ts";
import { seededWeights, type Shape } from "./shapes.ts";
import type { Architecture } from "./trainer.ts";

const HIDDEN_UNITS = 128;
/** Pixels. The cnn halves each side twice, and less than 2×2 would be left of a smaller image. */
const SMALLEST_SIDE = 8;
/** About that of MNIST's pixels. */
const CENTRED_DEVIATION = 0.3;

/** What lies between the input and the last layer. Layers are named, since default names differ from call to call. */
const BODIES: Record<ModelName, (task: Task) => layers.Layer[]> = {
  mlp: (task) => [...flattening(task), layers.dense({ name: "hidden", units: HIDDEN_UNITS, activation: "relu" })],
  cnn: (task) => [...convolutions(task), ...flattening(task)],
  linear: flattening,
};

/**
 * A model that takes rows in the task's own shape, such as `[rows, 28, 28, 1]`, and gives a probability for each
 * class or a regression's scaled value. It needs a started backend, but its weights depend on the seed alone.
 */
export function createModel(
  name: ModelName,
  task: Task,
  seed: number,
): { architecture: Architecture; shapes: Shape[]; weights: Float32Array } {
  const body = BODIES[name](task);
  const model = sequential({
    name,
    layers: [
      layers.inputLayer({ name: "input", inputShape: task.shape }),
      ...centringLayer(task),
      ...body,
      layers.dense({ name: "output", units: outputCount(task), activation: task.target ? "linear" : "softmax" }),
    ],
  });
  try {
    const shapes = trainableShapes(model);
    const architecture = JSON.stringify(model.toJSON(null, false));
    return { architecture, shapes, weights: seededWeights(shapes, seed) };
  } finally {
    model.dispose();
  }
}

/** Photos are bright all over, so every step would move all of a unit's weights one way, and the unit would soon die. */
function centringLayer({ centring }: Task): layers.Layer[] {
  if (!centring) return [];
  const scale = CENTRED_DEVIATION / centring.deviation;
  return [layers.rescaling({ name: "centring", scale, offset: -scale * centring.mean })];
}

/** Strides take the place of pooling, for a quarter of the work. */
function convolutions({ shape, extractor }: Task): layers.Layer[] {
  const remedy = "Use --model mlp.";
  if (extractor) throw new InputError(`The cnn needs pixels, which --features has replaced. ${remedy}`);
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
