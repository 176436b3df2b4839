import type { Task } from "../../data/dataset.ts";
import { leavesOf, outputLayer, type Topology } from "../topology.ts";
import { refusal } from "./layers.ts";
import type { Constants } from "./load.ts";

const NAME = "both_classes";

/**
 * Turns one output, the second class's probability or logit z, into one for each class. A frozen softmax over (0, z)
 * gives 1 − sigmoid(z) and sigmoid(z), so the loss and the gradient are those of binary cross-entropy.
 * Changes the topology in place, and returns the weights of the layer that it adds.
 */
export function widenSingleOutput(topology: Topology, { classes, target }: Task): Constants {
  const { class_name, config: last } = outputLayer(topology);
  const units = last.units ?? leavesOf(topology).findLast(({ config }) => config.units)?.config.units;
  if (target || units !== 1 || !["Dense", "Activation"].includes(class_name)) return {};
  if (last.activation === "sigmoid" && classes.length !== 2) {
    const problem = `gives one probability, but there are ${classes.length} classes. End with a softmax over them.`;
    throw refusal(last.name, class_name, problem);
  }
  if (classes.length !== 2 || !["sigmoid", "linear"].includes(last.activation ?? "linear")) return {};

  last.activation = "linear";
  const config = { name: NAME, units: 2, activation: "softmax", use_bias: false, trainable: false };
  const added: Topology = { class_name: "Dense", config };
  const { layers = [], output_layers } = topology.config;
  if (output_layers) {
    Object.assign(added, { name: NAME, inbound_nodes: [[[...output_layers[0], {}]]] });
    output_layers[0] = [NAME, 0, 0];
  }
  layers.push(added);
  return { [`${NAME}/kernel`]: [0, 1] };
}
