// Rewrites what Keras 2 and 3 save into the spelling that TensorFlow.js reads. The model's function does not change.
import type { Connection, Topology } from "../topology.ts";

type Fields = Record<string, unknown>;

export function fromKeras(topology: Topology): Topology {
  return JSON.parse(JSON.stringify(topology), respell) as Topology;
}

/** Sees every value of the topology, the innermost first. */
function respell(key: string, value: unknown): unknown {
  if (key.endsWith("activation") && value === "silu") return "swish";
  if (!isObject(value)) return value;
  // A precision policy. Training is in float32 whatever it says.
  if (key === "dtype") return "float32";
  const { class_name, config } = value;
  if (!isObject(config)) return value;
  if (class_name === "L1" || class_name === "L2") return { class_name: "L1L2", config: { l1: 0, l2: 0, ...config } };
  if (class_name === "InputLayer") renameKey(config, "batch_shape", "batch_input_shape");
  if (class_name === "LeakyReLU") renameKey(config, "negative_slope", "alpha");
  if (class_name === "BatchNormalization" && Array.isArray(config.axis) && config.axis.length === 1) {
    config.axis = config.axis[0];
  }
  if (Array.isArray(config.layers) && config.output_layers) reconnect(config, config.layers as Topology[]);
  return value;
}

/** Keras 3 lists each call's arguments, where TensorFlow.js wants the layers that they came from. */
function reconnect(model: Fields, layers: Topology[]): void {
  const callsOf = (layer: Topology): unknown[] => (Array.isArray(layer.inbound_nodes) ? layer.inbound_nodes : []);
  if (!layers.some((layer) => callsOf(layer).some(isObject))) return;

  // TensorFlow.js counts a nested model's own graph as its call 0. Keras 3 does not for a sequential one.
  const renumber = ([name, call, output]: Connection): Connection => {
    const source = layers.find(({ config }) => config.name === name);
    if (!source?.config.layers) return [name, call, output];
    const counted = source.class_name === "Sequential" ? call + 1 : Math.max(call, 1);
    return [name, Math.min(counted, callsOf(source).length), output];
  };
  for (const layer of layers) {
    layer.inbound_nodes = callsOf(layer).map((call) => connectionsIn(call).map((from) => [...renumber(from), {}]));
  }
  model.input_layers = connectionsIn(model.input_layers);
  model.output_layers = connectionsIn(model.output_layers).map(renumber);
}

/** At any depth, since Keras 3 keeps them alone, in lists or by name, as the model's author gave them. */
function connectionsIn(value: unknown): Connection[] {
  if (Array.isArray(value) && typeof value[0] === "string" && value.length === 3) return [value as Connection];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(connectionsIn) : [];
}

function renameKey(config: Fields, from: string, to: string): void {
  if (!(from in config)) return;
  config[to] = config[from];
  Reflect.deleteProperty(config, from);
}

function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
