import * as tf from "@tensorflow/tfjs-core";
import type { layers } from "@tensorflow/tfjs-layers";
import { allFinite } from "../../floats.ts";
import { InputError, messageOf } from "../../input-error.ts";
import { deriveSeed } from "../../random.ts";
import { flatten, trainableVariables } from "../flat-weights.ts";
import { buildLayers, frozenText, layersOf, type Topology } from "../topology.ts";
import type { Architecture } from "../trainer.ts";
import { readBack } from "../webgl.ts";
import { refusal } from "./layers.ts";
import type { SavedModel } from "./saved-model.ts";
import { type FindWeight, withSavedWeights } from "./saved-weights.ts";

/** The weights, by name, of layers that were put into a model after it was saved. */
export type Constants = Record<string, number[]>;

export interface LoadedModel {
  readonly architecture: Architecture;
  readonly weights: Float32Array;
  /** Of each output, without the batch's dimension. */
  readonly outputShapes: (number | null)[][];
}

/** Without saved weights, the layers' own initialisers draw them from the seed. Needs a started backend. */
export async function loadModel(saved: SavedModel, seed: number, constants: Constants = {}): Promise<LoadedModel> {
  const model = await buildLayers(seeded(saved.topology, seed)).catch(async (error: unknown) => {
    throw await findFailingLayer(saved, error);
  });
  try {
    const fixed = new Set(model.nonTrainableWeights);
    await withSavedWeights(saved, async (find) => {
      for (const layer of layersOf(model).filter(({ weights }) => weights.length > 0)) {
        if (layer.weights.every(({ originalName }) => originalName in constants)) assignConstants(layer, constants);
        else if (saved.weights) await assignSaved(layer, find);
        else if (layer.weights.every((weight) => fixed.has(weight))) {
          throw refusal(layer.name, layer.getClassName(), "is frozen, but has no weights. Give them, or unfreeze it.");
        }
      }
    });
    const values = await Promise.all([...fixed].map((weight) => weight.read().data<"float32">()));
    const variables = trainableVariables(model);
    return {
      architecture: JSON.stringify({ ...saved.topology, frozen: values.map(frozenText) }),
      weights: variables.length > 0 ? await readBack(flatten(variables)) : new Float32Array(),
      outputShapes: model.outputs.map(({ shape }) => shape.slice(1)),
    };
  } finally {
    model.dispose();
  }
}

function seeded(topology: Topology, seed: number): Topology {
  let count = 0;
  return JSON.parse(JSON.stringify(topology), (key, value: { config?: object } | null) => {
    if (!key.endsWith("_initializer") || !value?.config) return value;
    return { ...value, config: { ...value.config, seed: deriveSeed(seed, "weights", count++) } };
  }) as Topology;
}

/** TensorFlow.js does not always say where it failed, so the model is built again, one layer longer each time. */
async function findFailingLayer({ path, topology }: SavedModel, error: unknown): Promise<InputError> {
  const { layers = [], output_layers } = topology.config;
  for (const [index, { class_name, config }] of layers.entries()) {
    const start: Topology["config"] = { ...topology.config, layers: layers.slice(0, index + 1) };
    if (output_layers) start.output_layers = [[config.name, 0, 0]];
    try {
      const model = await buildLayers({ ...topology, config: start });
      if (model.built) model.dispose();
    } catch (cause) {
      return refusal(config.name, class_name, `cannot be built: ${messageOf(cause)}`);
    }
  }
  return new InputError(`${path} cannot be built: ${messageOf(error)}`);
}

function assignConstants(layer: layers.Layer, constants: Constants): void {
  for (const weight of layer.weights) {
    const [values, { shape, size }] = [constants[weight.originalName], weight.read()];
    if (values.length !== size) {
      const problem = `scales ${values.length} values, but is given ${size}. Choose a model that fits the data.`;
      throw new InputError(`The layer "${layer.name}" ${problem}`);
    }
    tf.tidy(() => void weight.write(tf.tensor(values, shape)));
  }
}

async function assignSaved(layer: layers.Layer, find: FindWeight): Promise<void> {
  const refuse = (problem: string) => refusal(layer.name, layer.getClassName(), `${problem} Save the model again.`);
  for (const weight of layer.weights) {
    const { originalName: name, shape } = weight;
    const tensor = find(name);
    if (tensor?.dtype !== "float32") throw refuse(`finds no "${name}" among the saved weights.`);
    if (tensor.shape.join() !== shape.join()) {
      throw refuse(`needs "${name}" to be ${shape.join("×")}, but the saved one is ${tensor.shape.join("×")}.`);
    }
    if (!allFinite(await tensor.data<"float32">())) throw refuse("has weights that are not finite numbers.");
    weight.write(tensor);
  }
}
