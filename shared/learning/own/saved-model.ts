// Loads no TensorFlow.js, so that a page can check what was dropped on it.
import { z } from "zod";
import type { DataFile } from "../../data/dataset.ts";
import { featureCount } from "../../data/rows.ts";
import { InputError } from "../../input-error.ts";
import { sum } from "../../lists.ts";
import type { Topology } from "../topology.ts";
import { fromKeras } from "./keras.ts";

/** Of a model's files together. */
export const MAX_MODEL_BYTES = 256 * 2 ** 20;
const VALUE_BYTES = { float32: 4, int32: 4, float16: 2, uint16: 2, uint8: 1 };
const REMEDY = "Give a model.json that a TensorFlow.js Layers model was saved to.";

const layer: z.ZodType = z.looseObject({
  class_name: z.string(),
  config: z.looseObject({
    name: z.string(),
    layers: z.lazy(() => z.array(layer).min(1)).optional(),
    layer: z.lazy(() => layer).optional(),
  }),
});
const weightSpec = z.object({
  name: z.string(),
  shape: z.array(z.int().nonnegative()),
  // A Normalization layer saves the number of rows that it has seen.
  dtype: z.enum(["float32", "int32"]),
  quantization: z.looseObject({ dtype: z.enum(["float16", "uint16", "uint8"]) }).optional(),
});
const modelJson = z.object({
  // Keras's converter puts the model one level down.
  modelTopology: z.preprocess((value) => (Object(value) as { model_config?: unknown }).model_config ?? value, layer),
  weightsManifest: z.array(z.object({ paths: z.array(z.string()), weights: z.array(weightSpec) })).default([]),
});
type WeightSpec = z.output<typeof weightSpec>;

export interface SavedModel {
  readonly path: string;
  readonly topology: Topology;
  /** Whether tabgrad wrote it, in which case it takes scaled inputs whatever its first layer is. */
  readonly exported: boolean;
  /** Absent if none of the weight files was given. */
  readonly weights?: { specs: WeightSpec[]; parts: Uint8Array[] };
}

/** Counts a model's files against its limit. Give it each size before reading or unpacking the file. */
export function modelAllowance(): (bytes: number) => void {
  let total = 0;
  return (bytes) => {
    total += bytes;
    if (total <= MAX_MODEL_BYTES) return;
    throw new InputError(`These files hold more than the limit of ${MAX_MODEL_BYTES / 2 ** 20} MiB. Choose fewer.`);
  };
}

/** The files that a model.json refers to, each inside its folder and relative to it. */
export function weightPaths(json: DataFile): string[] {
  return parse(json).manifest.flatMap(({ paths }) => paths);
}

/** @throws InputError that names the file at fault. */
export function readSavedModel(files: readonly DataFile[]): SavedModel {
  const json = findJson(files);
  const { manifest, ...model } = parse(json);
  const folder = json.path.slice(0, json.path.lastIndexOf("/") + 1);
  const find = (path: string) => files.find((file) => file.path === folder + path)?.bytes;
  if (!manifest.some(({ paths }) => paths.some(find))) return { path: json.path, ...model };

  const parts = manifest.flatMap(({ paths, weights }) => {
    const group = paths.map((path) => {
      const bytes = find(path);
      if (!bytes) throw new InputError(`The weight file ${path} is missing. Give all that ${json.path} lists.`);
      return bytes;
    });
    const [found, expected] = [sum(group.map((bytes) => bytes.length)), sum(weights.map(byteLength))];
    if (found === expected) return group;
    throw new InputError(
      `${paths.join(" + ")} holds ${found} bytes, but ${json.path} lists ${expected}. ` +
        "It was cut short, or belongs to another model. Copy it again.",
    );
  });
  return { path: json.path, ...model, weights: { specs: manifest.flatMap(({ weights }) => weights), parts } };
}

/** The shape of one example, in which a size that is left open is null. */
export function inputShapeOf({ config }: Topology): (number | null)[] | undefined {
  return config.batch_input_shape?.slice(1) ?? config.layers?.map(inputShapeOf).find(Boolean);
}

/** How many values a model takes for one example, if it says. */
export function inputCountOf(topology: Topology): number | undefined {
  const shape = inputShapeOf(topology);
  return shape?.every((size) => size !== null) ? featureCount({ shape }) : undefined;
}

function findJson(files: readonly DataFile[]): DataFile {
  const all = files.filter(({ path }) => /\.json$/i.test(path));
  const found = all.length === 1 ? all : all.filter(({ path }) => /(^|\/)model\.json$/i.test(path));
  if (found.length === 1) return found[0];
  throw new InputError(`There is ${found.length === 0 ? "no" : "more than one"} model.json among the files. ${REMEDY}`);
}

function parse({ path, bytes }: DataFile) {
  const json = Object(readJson({ path, bytes })) as Record<string, unknown>;
  if (json.format === "graph-model")
    throw new InputError(`${path} is a graph model, which cannot be trained. ${REMEDY}`);
  // `model.toJSON()` gives the topology alone.
  const result = modelJson.safeParse("class_name" in json ? { modelTopology: json } : json);
  if (!result.success) {
    throw new InputError(`${path} has no valid "${result.error.issues[0].path.join(".")}". ${REMEDY}`);
  }
  const { class_name, config } = result.data.modelTopology as Topology;
  if (!config.layers) throw new InputError(`${path} has no layers. ${REMEDY}`);
  const manifest = result.data.weightsManifest.map((group) => ({ ...group, paths: group.paths.map(confined) }));
  return { topology: fromKeras({ class_name, config }), exported: json.generatedBy === "tabgrad", manifest };
}

export function readJson({ path, bytes }: DataFile): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw new InputError(`${path} is not JSON, or was cut short. Save or copy it again.`);
  }
}

function confined(path: string): string {
  const steps = path.split(/[/\\]/).filter((step) => step !== ".");
  if (steps.length > 0 && steps.every((step) => step !== "" && step !== ".." && !step.includes(":"))) {
    return steps.join("/");
  }
  throw new InputError(`The weight file "${path}" is outside the model's folder. Put it beside model.json.`);
}

function byteLength({ shape, dtype, quantization }: WeightSpec): number {
  return featureCount({ shape }) * VALUE_BYTES[quantization?.dtype ?? dtype];
}
