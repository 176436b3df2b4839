import { InputError } from "../../input-error.ts";
import { matchClasses } from "../classes.ts";
import type { DataFile, Dataset, Examples, OwnRows, Task } from "../dataset.ts";
import { featureCount, pickRows, sliceRows } from "../rows.ts";
import { holdOut } from "../split.ts";
import { type Bitmap, brightness, isGrey, resize, RGB, type Size } from "./bitmap.ts";
import { withCentring } from "./centring.ts";
import { classify, type ClassOptions } from "./classes.ts";
import { decodeImage, isPngOrJpeg } from "./decode.ts";
import { applyToImages, type Extractor, type ImageModel, inputsOf, type OnProgress } from "./extraction.ts";
import type { ImageInFolders } from "./folders.ts";
import { summarise } from "./summary.ts";

/** Small enough for a phone to hold a shard, and for the default model's gradient to cross a classroom's Wi-Fi. */
const STANDARD: Size = { width: 32, height: 32 };
const MAX_CLASSES = 1000;
const LAYOUT = "Put each class's images in a folder of its own, as in pets/cat and pets/dog.";

export interface ImageOptions extends ClassOptions {
  readonly onProgress?: OnProgress;
  readonly extractor?: Extractor;
  readonly isPrivate?: boolean;
}

/** For a task that is already settled. Its images go through the `model`, if there is one. */
export interface SettledOptions {
  readonly model?: ImageModel;
  readonly onProgress?: OnProgress;
}

/** Images in a folder per class. */
export async function readImageDataset(
  files: readonly DataFile[],
  name: string,
  options: ImageOptions = {},
): Promise<Dataset> {
  const { images, train, test, warnings } = await pickClassified(files, options);
  const filed = [...train, ...test];
  const { classes, labels } = labelImages(filed, train.length, name);
  const used = new Set(filed.map(({ file }) => file));
  const unused = images.filter((file) => !used.has(file));
  warnings.push(...leftOut(unused, "outside the class folders that are used"));

  const { extractor, onProgress } = options;
  warnings.push(...(extractor?.warnings ?? []));
  const { features, ...inputs } = extractor
    ? { ...inputsOf(extractor), features: await applyToImages([...used], extractor, onProgress) }
    : await readPixels([...used], options, warnings);
  const rows = { features, labels };

  const split = test.length === 0 ? holdOut(labels) : undefined;
  if (split?.test.length === 0)
    throw new InputError(`${name} has too few images to set some aside for testing. Add more.`);
  const dataset = {
    name,
    task: { ...inputs, classes },
    train: split ? pickRows(rows, split.train) : sliceRows(rows, 0, train.length),
    test: split ? pickRows(rows, split.test) : sliceRows(rows, train.length, filed.length),
    heldOut: split !== undefined,
  };
  return withCentring(
    {
      ...dataset,
      summary: summarise(dataset, warnings),
      ...(extractor && { extractor: extractor.architecture }),
    },
    options,
  );
}

async function readPixels(files: readonly DataFile[], options: ImageOptions, warnings: string[]) {
  const { bitmaps, resized } = await decodeToOneSize(files, options);
  const { width, height } = bitmaps[0];
  if (resized > 0) warnings.push(`Resized ${resized} of ${files.length} images to ${width} × ${height} pixels.`);
  const shape = [height, width, bitmaps.every(isGrey) ? 1 : RGB];
  const features = new Uint8Array(bitmaps.length * featureCount({ shape }));
  bitmaps.forEach((bitmap, row) => features.set(featuresOf(bitmap, { shape }), row * featureCount({ shape })));
  return { shape, features };
}

export async function readImageInputs(
  files: readonly DataFile[],
  task: Task,
  { model, onProgress }: SettledOptions = {},
): Promise<Examples> {
  const { images, warnings } = pickImages(files);
  const features = model ? await applyToImages(images, model, onProgress) : await pixelsFor(task, images, onProgress);
  return { features, count: images.length, names: images.map(({ path }) => path), warnings };
}

async function pixelsFor(task: Task, images: readonly DataFile[], onProgress?: OnProgress): Promise<Uint8Array> {
  const [height, width, channels] = task.shape;
  if (channels !== 1 && channels !== RGB)
    throw new InputError(`This model takes ${channels} channels. Give an IDX file.`);
  const features = new Uint8Array(images.length * featureCount(task));
  for (const [row, file] of images.entries()) {
    const bitmap = resize(await decodeImage(file), { width, height });
    features.set(featuresOf(bitmap, task), row * featureCount(task));
    await onProgress?.(row + 1, images.length);
  }
  return features;
}

/** Images in a folder per class, for a task that is already settled. Of a split, only the training part. */
export async function readImageRows(
  files: readonly DataFile[],
  task: Task,
  source: string,
  options?: SettledOptions,
): Promise<OwnRows> {
  const { images, train, warnings } = await pickClassified(files, { classes: task.classes });
  if (train.length === 0) throw new InputError(`${source} has no class folders. ${LAYOUT}`);
  const labels = matchClasses(
    train.map(({ folders }) => folders[0]),
    task,
    source,
  );
  const used = new Set(train.map(({ file }) => file));
  warnings.push(
    ...leftOut(
      images.filter((file) => !used.has(file)),
      "outside the class folders that are trained on",
    ),
  );
  const { features } = await readImageInputs([...used], task, options);
  return { rows: { features, labels }, warnings };
}

/** Brings images of one shape to the task's. Both must be grey or RGB. */
export function fitToTask(features: Uint8Array, shape: number[], task: Task): Uint8Array {
  const [height, width, channels] = shape;
  const [from, to] = [featureCount({ shape }), featureCount(task)];
  const fitted = new Uint8Array((features.length / from) * to);
  for (let row = 0; row * from < features.length; row++) {
    const image = features.subarray(row * from, (row + 1) * from);
    const pixels = channels === RGB ? image : new Uint8Array(from * RGB).map((_, at) => image[Math.floor(at / RGB)]);
    const bitmap = resize({ width, height, pixels }, { height: task.shape[0], width: task.shape[1] });
    fitted.set(featuresOf(bitmap, task), row * to);
  }
  return fitted;
}

function pickImages(files: readonly DataFile[]): { images: DataFile[]; warnings: string[] } {
  const [images, others] = [files.filter(isPngOrJpeg), files.filter((file) => !isPngOrJpeg(file))];
  if (images.length === 0)
    throw new InputError(`${files[0].path} is not PNG or JPEG. Convert the images to one of those.`);
  return { images, warnings: leftOut(others, "in a format other than PNG or JPEG") };
}

async function pickClassified(files: readonly DataFile[], options: ClassOptions) {
  const others = files.filter((file) => !isPngOrJpeg(file));
  const { images } = pickImages(files);
  const { train, test, sources, warnings } = await classify(images, others, options);
  warnings.unshift(...pickImages(files.filter((file) => !sources.includes(file))).warnings);
  return { images, train, test, warnings };
}

function leftOut(files: readonly DataFile[], reason: string): string[] {
  if (files.length === 0) return [];
  if (files.length === 1) return [`Left out ${files[0].path}, which is ${reason}.`];
  return [`Left out ${files.length} files ${reason}, such as ${files[0].path}.`];
}

/** The first `trainCount` images define the classes. Names that differ only in case or outer spaces are one class. */
function labelImages(filed: readonly ImageInFolders[], trainCount: number, source: string) {
  const keyOf = (name: string) => name.trim().toLowerCase();
  const names = filed.slice(0, trainCount).map(({ folders }) => folders[0].trim());
  const classes = [...new Map(names.map((name) => [keyOf(name), name])).values()];
  classes.sort(new Intl.Collator("en", { numeric: true }).compare);
  if (classes.length === 0) throw new InputError(`${source} has no class folders. ${LAYOUT}`);
  if (classes.length === 1) throw new InputError(`${source} has one class only, "${classes[0]}". ${LAYOUT}`);
  if (classes.length > MAX_CLASSES) {
    throw new InputError(`${source} has ${classes.length} class folders, over the limit of ${MAX_CLASSES}. ${LAYOUT}`);
  }
  const labelOf = new Map(classes.map((name, label) => [keyOf(name), label]));
  const labels = Uint16Array.from(filed, ({ file, folders: [folder] }) => {
    const label = labelOf.get(keyOf(folder));
    if (label !== undefined) return label;
    throw new InputError(
      `${file.path} is in the class "${folder}", which has no training images. Add some, or remove it.`,
    );
  });
  return { classes, labels };
}

/** Their own size if they share a small one, and otherwise the standard. One large image is in memory at a time. */
async function decodeToOneSize(files: readonly DataFile[], { onProgress, asFirstRelease }: ImageOptions) {
  const bitmaps: Bitmap[] = [];
  const sizes: Size[] = [];
  for (const file of files) {
    const bitmap = await decodeImage(file, asFirstRelease);
    const { width, height } = bitmap;
    sizes.push({ width, height });
    bitmaps.push(width > STANDARD.width || height > STANDARD.height ? resize(bitmap, STANDARD) : bitmap);
    await onProgress?.(bitmaps.length, files.length);
  }
  const differs = (a: Size, b: Size) => a.width !== b.width || a.height !== b.height;
  const size = bitmaps.some((bitmap) => differs(bitmap, bitmaps[0])) ? STANDARD : bitmaps[0];
  return {
    bitmaps: bitmaps.map((bitmap) => resize(bitmap, size)),
    resized: sizes.filter((original) => differs(original, size)).length,
  };
}

function featuresOf(bitmap: Bitmap, { shape: [, , channels] }: Pick<Task, "shape">): Uint8Array {
  return channels === 1 ? brightness(bitmap) : bitmap.pixels;
}
