// Rescaling and Normalization layers, rewritten for the inputs that tabgrad gives and as layers that TensorFlow.js has.
import type { Task } from "../../data/dataset.ts";
import { inputWidth } from "../../data/table/packing.ts";
import { range } from "../../lists.ts";
import { leavesOf, type Topology } from "../topology.ts";
import { refusal } from "./layers.ts";
import type { Constants } from "./load.ts";
import type { SavedModel } from "./saved-model.ts";
import { type FindWeight, withSavedWeights } from "./saved-weights.ts";

/** Layers that pass values on at the scale they came in. */
const PASSIVE_LAYERS = ["InputLayer", "Flatten", "Reshape", "Resizing", "CenterCrop", "Dropout"];
/** A first layer that shrinks pixels by more than this was made for 0 to 255, and any other for 0 to 1. */
const RAW_PIXEL_SCALE = 0.1;
/** Keras divides by no less. */
const MIN_DEVIATION = 1e-7;

/** value × scale + offset. A list of them has one for each place along a layer's axis, or one for all. */
interface Affine {
  readonly scale: number;
  readonly offset: number;
}

/** Whether the first thing that a model does is to scale its inputs. */
export function scalesItself(topology: Topology): boolean {
  const first = firstActiveLayer(leavesOf(topology));
  return first !== undefined && isScaler(first);
}

function firstActiveLayer(leaves: readonly Topology[]): Topology | undefined {
  return leaves.find(({ class_name }) => !PASSIVE_LAYERS.includes(class_name));
}

function isScaler({ class_name }: Topology): boolean {
  return class_name === "Rescaling" || class_name === "Normalization";
}

/** Changes the topology in place, and returns the weights of the layers that it puts in. */
export async function rewriteScaling(saved: SavedModel, task: Pick<Task, "table">): Promise<Constants> {
  const leaves = leavesOf(saved.topology);
  const scalers = leaves.filter(isScaler);
  if (scalers.length === 0) return {};
  const first = firstActiveLayer(leaves);
  return withSavedWeights(saved, async (find) => {
    const constants: Constants = {};
    for (const layer of scalers) {
      const own = layer.class_name === "Rescaling" ? rescaling(layer) : await normalization(layer, find);
      const maps = layer === first && !saved.exported ? fromScaledInputs(layer, own, task) : own;
      Object.assign(constants, replace(layer, maps));
    }
    return constants;
  });
}

function rescaling(layer: Topology): Affine[] {
  const { scale = 1, offset } = layer.config;
  return pair(layer, numbersIn(scale), numbersIn(offset ?? 0), (scale, offset) => ({ scale, offset }));
}

async function normalization(layer: Topology, find: FindWeight): Promise<Affine[]> {
  const { name, axis, invert } = layer.config;
  if (Array.isArray(axis) && axis.length > 1) throw refuse(layer, "works along several axes. Give it one.");
  const statistic = async (key: "mean" | "variance") => {
    const values = layer.config[key] ?? (await find(`${name}/${key}`)?.array());
    if (values === undefined) throw refuse(layer, `has no saved ${key}. Give the model's weight files.`);
    return numbersIn(values);
  };
  return pair(layer, await statistic("mean"), await statistic("variance"), (mean, variance) => {
    const deviation = Math.max(Math.sqrt(variance), MIN_DEVIATION);
    return invert ? { scale: deviation, offset: mean } : { scale: 1 / deviation, offset: -mean / deviation };
  });
}

/** The layer was made for raw values, so it first undoes the scaling with which they now reach it. */
function fromScaledInputs(layer: Topology, maps: Affine[], { table }: Pick<Task, "table">): Affine[] {
  if (!table) {
    const takesRawPixels = maps.every(({ scale }) => Math.abs(scale) < RAW_PIXEL_SCALE);
    return takesRawPixels ? maps.map(({ scale, offset }) => ({ scale: scale * 255, offset })) : maps;
  }
  const features = table.columns.flatMap((column) => {
    if ("mean" in column) return { mean: column.mean, deviation: column.scale };
    return range(inputWidth(column)).map(() => ({ mean: 0, deviation: 1 }));
  });
  return pair(layer, maps, features, ({ scale, offset }, { mean, deviation }) => ({
    scale: scale * deviation,
    offset: scale * mean + offset,
  }));
}

/** TensorFlow.js rescales by one number only. A frozen BatchNormalization does so by one for each place. */
function replace(layer: Topology, maps: Affine[]): Constants {
  const { name, batch_input_shape, axis } = layer.config;
  if (!maps.every(({ scale, offset }) => Number.isFinite(scale + offset))) {
    throw refuse(layer, "scales by values that are not finite numbers. Save the model again.");
  }
  if (maps.length === 1) {
    Object.assign(layer, { class_name: "Rescaling", config: { name, batch_input_shape, ...maps[0] } });
    return {};
  }
  const config = { name, batch_input_shape, axis: [axis].flat()[0] ?? -1, epsilon: 0, trainable: false };
  Object.assign(layer, { class_name: "BatchNormalization", config });
  return {
    [`${name}/gamma`]: maps.map(({ scale }) => scale),
    [`${name}/beta`]: maps.map(({ offset }) => offset),
    [`${name}/moving_mean`]: maps.map(() => 0),
    [`${name}/moving_variance`]: maps.map(() => 1),
  };
}

/** Combines two lists place by place. A list of one stands for every place. */
function pair<A, B>(layer: Topology, left: A[], right: B[], combine: (a: A, b: B) => Affine): Affine[] {
  const length = Math.max(left.length, right.length, 1);
  if ([left, right].some((list) => list.length !== 1 && list.length !== length)) {
    throw refuse(
      layer,
      `scales ${left.length} values, but is given ${right.length}. Choose a model that fits the data.`,
    );
  }
  return range(length).map((at) => combine(left[at % left.length], right[at % right.length]));
}

/** Keras 3 saves an array as an object that holds its `value`. */
function numbersIn(value: unknown): number[] {
  if (Array.isArray(value)) return value.flatMap(numbersIn);
  if (typeof value === "number") return [value];
  const inner = (value as { config?: { value?: unknown } } | null)?.config?.value;
  return inner === undefined ? [NaN] : numbersIn(inner);
}

function refuse({ class_name, config }: Topology, problem: string): Error {
  return refusal(config.name, class_name, problem);
}
