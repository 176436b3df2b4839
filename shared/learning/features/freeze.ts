// Turns any saved image model into an extractor: a frozen model that takes pixel / 255 and gives a vector.
import type { DataFile } from "../../data/dataset.ts";
import { InputError } from "../../input-error.ts";
import { loadModel } from "../own/load.ts";
import { inputShapeOf, readSavedModel, type SavedModel } from "../own/saved-model.ts";
import { rewriteScaling, scalesItself } from "../own/scaling.ts";
import { sizeOf } from "../shapes.ts";
import { leavesOf, readTopology, type Topology } from "../topology.ts";
import type { Architecture } from "../trainer.ts";
import { withoutHead } from "./without-head.ts";

/** Pixels, for a model that leaves the size open. */
const USUAL_SIDE = 224;
const LONGEST_SIDE = 1024;
/** Maps that the model flattened are pooled instead if they have more values than this. */
const MOST_FLATTENED = 4096;
/** Keras's networks that take values from −1 to 1, by their own names or by those of MobileNet's layers. */
const SIGNED_FAMILIES = /mobilenet|inception|xception|nasnet|resnet\d+v2|expanded_conv|conv_dw_1/i;
/** Keeps its layers' names apart from those of the head that is joined to it. */
const PREFIX = "extractor_";

/**
 * Needs a started backend.
 * @throws InputError unless the files are an image model with its weights.
 */
export async function freezeModel(
  files: readonly DataFile[],
): Promise<{ architecture: Architecture; warnings: string[] }> {
  const whole = readSavedModel(files);
  const shape = imageShapeOf(whole);
  if (!whole.weights)
    throw new InputError(`${whole.path} came without its weights, which an extractor needs. Add them.`);
  const cut = withoutHead(whole.topology);
  if (!cut) throw new InputError(`${whole.path} is a classifier and nothing else, so it has no features to give.`);
  const saved = { ...whole, topology: cut.body };
  const isScaled = saved.exported || scalesItself(saved.topology);
  const constants = await rewriteScaling(saved, {});
  for (const { config } of leavesOf(saved.topology)) {
    config.trainable = false;
    if (config.batch_input_shape?.length === 4 && config.batch_input_shape.includes(null, 1)) {
      config.batch_input_shape = [null, ...shape];
    }
  }
  const { architecture, outputShapes } = await loadModel(saved, 0, constants);
  const [output] = outputShapes;
  if (outputShapes.length !== 1 || ![1, 3].includes(output.length)) {
    throw new InputError(`${saved.path} must give one vector or one stack of maps to serve as an extractor.`);
  }

  const { frozen, ...body } = readTopology(architecture);
  const isSigned = !isScaled && (isTeachableMachine(files) || namesIn(body).some((name) => SIGNED_FAMILIES.test(name)));
  const flattens = cut.flattens && sizeOf(output.map(Number)) <= MOST_FLATTENED;
  const layers = [
    layer("InputLayer", "image", { batch_input_shape: [null, ...shape] }),
    ...(isSigned ? [layer("Rescaling", "image_scaling", { scale: 2, offset: -1 })] : []),
    prefixed(body),
    ...(output.length > 1 ? [layer(flattens ? "Flatten" : "GlobalAveragePooling2D", "image_features")] : []),
  ];
  const guess =
    `${saved.path} does not say how its images are scaled, so it gets pixel / 255. If it was trained on other ` +
    "values, save it with a Rescaling layer first.";
  return {
    architecture: JSON.stringify({ ...layer("Sequential", "extractor", { layers }), frozen }),
    warnings: isScaled || isSigned ? [] : [guess],
  };
}

/** One model that takes images, from an extractor and the head that was trained on its features. */
export function joinModels(extractor: Architecture, head: Architecture): Architecture {
  const [{ frozen: first = [], config }, { frozen: second = [], ...top }] = [extractor, head].map(readTopology);
  const joined = layer("Sequential", "with_extractor", { layers: [...(config.layers ?? []), top] });
  return JSON.stringify({ ...joined, frozen: [...first, ...second] });
}

function imageShapeOf({ path, topology }: SavedModel): number[] {
  const shape = inputShapeOf(topology) ?? [];
  const [height, width, channels] = shape.map((size) => size ?? USUAL_SIDE);
  if (shape.length === 3 && [1, 3].includes(channels) && Math.max(height, width) <= LONGEST_SIDE) {
    return [height, width, channels];
  }
  throw new InputError(
    `${path} takes ${shape.map((size) => size ?? "any").join(" × ") || "no stated shape of"} values. An extractor takes ` +
      `images of up to ${LONGEST_SIDE} pixels a side, as height × width × 1 or 3 channels.`,
  );
}

function isTeachableMachine(files: readonly DataFile[]): boolean {
  const metadata = files.find(({ path }) => /(^|\/)metadata\.json$/.test(path));
  return /"imageSize"|teachablemachine/.test(new TextDecoder().decode(metadata?.bytes));
}

function layer(kind: string, name: string, config: Partial<Topology["config"]> = {}): Topology {
  return { class_name: kind, config: { ...config, name } };
}

function namesIn({ config }: Topology): string[] {
  return [config.name, ...(config.layers?.flatMap(namesIn) ?? [])];
}

/** Frozen weights are listed by position, so they are not affected. */
function prefixed(topology: Topology): Topology {
  const names = new Set<unknown>(namesIn(topology));
  return JSON.parse(JSON.stringify(topology), (key, value: unknown) =>
    // A connection is a list that starts with its layer's name.
    ["name", "0"].includes(key) && names.has(value) ? PREFIX + String(value) : value,
  ) as Topology;
}
