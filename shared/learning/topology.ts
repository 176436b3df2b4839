import * as tf from "@tensorflow/tfjs-core";
import { type layers, LayersModel, models } from "@tensorflow/tfjs-layers";
import { bytesOf } from "../bytes.ts";
import { range } from "../lists.ts";
import { supplyMissingScale } from "./batch-normalization.ts";
import "./chained-ops.ts";
import type { Architecture } from "./trainer.ts";

/** Bytes turned into text at a time: a call takes only so many arguments. */
const TEXT_STEP = 8192;

type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/** A layer's name, which of its calls, and which of that call's outputs. */
export type Connection = [string, number, number];

/** The part of a Layers topology that is read here. A model is itself a layer, and may be nested. */
export type Topology = {
  class_name: string;
  config: {
    name: string;
    activation?: string;
    layers?: Topology[];
    /** A sequential model has none: its output is its last layer. */
    output_layers?: Connection[];
    /** What a wrapper, such as Bidirectional, wraps. */
    layer?: Topology;
    cell?: Topology;
    trainable?: boolean;
    stateful?: boolean;
    dropout?: number;
    recurrent_dropout?: number;
    units?: number;
    batch_input_shape?: (number | null)[];
    /** This and the rest belong to Rescaling and Normalization. */
    axis?: number | number[] | null;
    scale?: Json;
    offset?: Json;
    mean?: Json;
    variance?: Json;
    invert?: boolean;
  };
  /** In a functional model, the inputs of each call of the layer. */
  inbound_nodes?: Json[];
  /** Our addition, on the outermost model: each weight that is not trained, in order, as float32 in base64. */
  frozen?: string[];
};

export function readTopology(architecture: Architecture): Topology {
  return JSON.parse(architecture) as Topology;
}

/** On the current backend, with its frozen weights in place. */
export async function buildLayers({ frozen = [], ...topology }: Topology): Promise<LayersModel> {
  const model = await models.modelFromJSON(topology);
  layersOf(model).forEach(supplyMissingScale);
  frozen.forEach((text, index) => {
    const weight = model.nonTrainableWeights[index];
    tf.tidy(() => void weight.write(tf.tensor(frozenValues(text), weight.read().shape)));
  });
  return model;
}

export function frozenText(values: Float32Array): string {
  const bytes = bytesOf(values);
  const parts = range(Math.ceil(bytes.length / TEXT_STEP)).map((at) =>
    bytes.subarray(at * TEXT_STEP, (at + 1) * TEXT_STEP),
  );
  return btoa(parts.map((part) => String.fromCharCode(...part)).join(""));
}

function frozenValues(text: string): Float32Array {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return new Float32Array(bytes.buffer);
}

/** A model's layers in order, with each nested model replaced by its own. */
export function layersOf(model: LayersModel): layers.Layer[] {
  return model.layers.flatMap((layer) => (layer instanceof LayersModel ? layersOf(layer) : layer));
}

/** The same for a topology. */
export function leavesOf(topology: Topology): Topology[] {
  return topology.config.layers?.flatMap(leavesOf) ?? [topology];
}

/** The layer that gives a model's output, however deeply it is nested. */
export function outputLayer(topology: Topology): Topology {
  const { layers, output_layers } = topology.config;
  const last = layers?.find(({ config }) => config.name === output_layers?.[0]?.[0]) ?? layers?.at(-1);
  return last ? outputLayer(last) : topology;
}

/**
 * The same model, giving logits: a probability that has rounded to zero has no logarithm and no gradient.
 * A model that does not end in a softmax is taken to give logits already.
 */
export function withoutSoftmax(topology: Topology): Topology {
  const { class_name, config } = topology;
  if (config.layers) {
    const output = config.output_layers?.[0][0] ?? config.layers.at(-1)?.config.name;
    const layers = config.layers.map((layer) => (layer.config.name === output ? withoutSoftmax(layer) : layer));
    return { ...topology, config: { ...config, layers } };
  }
  const linear = { ...config, activation: "linear" };
  if (class_name === "Softmax") return { ...topology, class_name: "Activation", config: linear };
  return config.activation === "softmax" ? { ...topology, config: linear } : topology;
}
