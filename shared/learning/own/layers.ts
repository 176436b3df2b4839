import * as tf from "@tensorflow/tfjs-core";
import type { Task } from "../../data/dataset.ts";
import { InputError } from "../../input-error.ts";
import { leavesOf, outputLayer, type Topology } from "../topology.ts";

const RANDOM_LAYERS = /^(Gaussian|AlphaDropout|Random)/;
const INDEX_LAYERS = ["Embedding", "CategoryEncoding"];

/** @throws InputError for the first layer that a cluster could not train. */
export function checkLayers(topology: Topology, { target }: Task): void {
  checkLayer(topology);
  const { class_name, config } = outputLayer(topology);
  const activation = class_name === "Softmax" ? "softmax" : (config.activation ?? "linear");
  if (activation === "linear" || (activation === "softmax" && !target)) return;
  const remedy = target
    ? "For a regression, end with one linear unit"
    : "End with a softmax over one unit for each class";
  throw refusal(config.name, class_name, `ends the model with ${activation}. ${remedy}.`);
}

/** Running statistics are no part of a gradient, so nothing carries them from the workers. */
export function statisticsWarnings(topology: Topology): string[] {
  const names = leavesOf(topology)
    .filter(({ class_name, config }) => class_name === "BatchNormalization" && config.trainable !== false)
    .map(({ config }) => config.name);
  if (names.length === 0) return [];
  const others = names.length > 1 ? ` and ${names.length - 1} more` : "";
  return [
    `In "${names[0]}"${others} (BatchNormalization), the scale and offset train, but the running mean and variance ` +
      "are not updated. If they were not learned on similar data, use LayerNormalization.",
  ];
}

export function refusal(name: string, kind: string, problem: string): InputError {
  return new InputError(`The layer "${name}" (${kind}) ${problem}`);
}

function checkLayer(layer: Topology): void {
  const { name, layers = [], layer: wrapped, cell } = layer.config;
  const problem = problemWith(layer);
  if (problem) throw refusal(name, layer.class_name, problem);
  for (const inner of [...layers, wrapped, cell]) if (inner?.config) checkLayer(inner);
}

function problemWith({ class_name, config }: Topology): string | undefined {
  if (!Object.hasOwn(tf.serialization.SerializationMap.getMap().classNameMap, class_name)) {
    return "is not one that TensorFlow.js has. Replace it with standard layers.";
  }
  if (config.stateful) {
    return "keeps state between batches, on which a shard's holders would disagree. Set stateful to false.";
  }
  if (RANDOM_LAYERS.test(class_name) || config.dropout || config.recurrent_dropout) {
    return "draws random numbers of its own, on which a shard's holders would disagree. Use a Dropout layer instead.";
  }
  if (INDEX_LAYERS.includes(class_name)) return "takes indices, but rows enter as scaled numbers. Use a Dense layer.";
  return undefined;
}
