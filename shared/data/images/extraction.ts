import { allFinite } from "../../floats.ts";
import { InputError } from "../../input-error.ts";
import { counted } from "../../wording.ts";
import type { DataFile } from "../dataset.ts";
import { MAX_VALUES } from "../limits.ts";
import { decodeImage } from "./decode.ts";
import { resample } from "./resample.ts";

/** It is awaited, so that it can let other work run, or throw to stop the reading. */
export type OnProgress = (done: number, total: number) => unknown;

/** A model that takes one image at a time. */
export interface ImageModel {
  /** `[height, width, channels]`. */
  readonly shape: number[];
  readonly outputs: number;
  /** Takes pixel / 255. */
  apply(pixels: Float32Array): Promise<Float32Array>;
}

/** A frozen model whose outputs take the place of an image's pixels. */
export interface Extractor extends ImageModel {
  readonly name: string;
  readonly digest: string;
  /** With its weights. */
  readonly architecture: string;
  readonly warnings: readonly string[];
  dispose(): void;
}

/** The model's outputs for each image, one after another. Only one image is unpacked at a time. */
export async function applyToImages(
  images: readonly DataFile[],
  model: ImageModel,
  onProgress?: OnProgress,
): Promise<Float32Array> {
  const { shape, outputs } = model;
  const most = Math.floor(MAX_VALUES / outputs);
  if (images.length > most) {
    throw new InputError(
      `${counted(images.length, "image")} are over this model's limit of ${counted(most, "image")}. Use fewer.`,
    );
  }
  const all = new Float32Array(images.length * outputs);
  for (const [row, file] of images.entries()) {
    const values = await model.apply(resample(await decodeImage(file), shape));
    if (!allFinite(values)) throw new InputError(`The model overflows on ${file.path}. Check its weights.`);
    all.set(values, row * outputs);
    await onProgress?.(row + 1, images.length);
  }
  return all;
}

/** What a task says of its rows when they come from this extractor. */
export function inputsOf({ name, digest, shape, outputs }: Extractor) {
  return { shape: [outputs], extractor: { name, digest, shape } };
}
