import { type Connection, leavesOf, type Topology } from "../topology.ts";

const GLOBAL_POOLING = /^Global(Average|Max)Pooling2D$/;
const CONVOLUTION = /Conv2D/;

/**
 * A model up to where its classifier begins: its last global pooling, the maps that it flattens, or its last hidden
 * layer. One with no classifier comes back whole, and one that is nothing else does not come back.
 */
export function withoutHead(topology: Topology): { body: Topology; flattens: boolean } | undefined {
  const leaves = leavesOf(topology);
  const kinds = leaves.map(({ class_name }) => class_name);
  const upTo = (last: number, flattens = false) => ({ body: truncated(topology, leaves[last]), flattens });

  const pooling = kinds.findLastIndex((kind) => GLOBAL_POOLING.test(kind));
  // A squeeze-and-excitation block pools too, and then multiplies its maps by the result.
  if (pooling >= 0 && !kinds.includes("Multiply", pooling)) return upTo(pooling);
  const convolution = kinds.findLastIndex((kind) => CONVOLUTION.test(kind));
  const flattening = kinds.indexOf("Flatten", Math.max(0, convolution));
  if (convolution >= 0) return flattening >= 0 ? upTo(flattening - 1, true) : { body: topology, flattens: false };
  const output = kinds.lastIndexOf("Dense");
  return kinds.indexOf("Dense") < output ? upTo(output - 1) : undefined;
}

/** Saved layers are listed in an order in which they can be computed. */
function truncated(topology: Topology, leaf: Topology): Topology {
  const { layers, output_layers } = topology.config;
  if (!layers) return topology;
  const last = layers.findIndex((layer) => leavesOf(layer).includes(leaf));
  const config = { ...topology.config, layers: [...layers.slice(0, last), truncated(layers[last], leaf)] };
  if (output_layers) config.output_layers = [connectionTo(layers[last].config.name, topology)];
  return { ...topology, config };
}

/** As the model's own layers refer to it, since a nested model's calls do not count from 0. */
function connectionTo(name: string, { config: { layers = [], output_layers = [] } }: Topology): Connection {
  const inbound = layers.flatMap(({ inbound_nodes = [] }) => (inbound_nodes as unknown as Connection[][]).flat());
  const [, call = 0, output = 0] = [...inbound, ...output_layers].find(([source]) => source === name) ?? [];
  return [name, call, output];
}
