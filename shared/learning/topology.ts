import type { Architecture } from "./trainer.ts";

/** The part of a Layers topology that is read here. A model is itself a layer, and may be nested. */
export type Topology = {
  class_name: string;
  config: {
    name: string;
    activation?: string;
    layers?: Topology[];
    /** Each starts with a layer's name. A sequential model has none: its output is its last layer. */
    output_layers?: [string, number, number][];
  };
};

export function readTopology(architecture: Architecture): Topology {
  return JSON.parse(architecture) as Topology;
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
