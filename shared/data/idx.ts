import { InputError } from "../input-error.ts";
import { gunzipAll } from "./archive.ts";
import { matchClasses } from "./classes.ts";
import type { DataFile, Dataset, Examples, OwnRows, Rows, Task } from "./dataset.ts";
import { RGB } from "./images/bitmap.ts";
import { withCentring } from "./images/centring.ts";
import { fitToTask } from "./images/read.ts";
import { summarise } from "./images/summary.ts";
import { featureCount } from "./rows.ts";

const UNSIGNED_BYTE = 0x08;
const LAST_TYPE = 0x0e;
const MAGIC_BYTES = 4;

export const MNIST_FILES = [
  "train-images-idx3-ubyte",
  "train-labels-idx1-ubyte",
  "t10k-images-idx3-ubyte",
  "t10k-labels-idx1-ubyte",
];

/** By its first bytes or, so that a damaged one is reported as such, by a name like MNIST's. */
export function isIdx(file: DataFile): boolean {
  const [first, second, type] = file.bytes;
  const hasMagic = first === 0 && second === 0 && type >= UNSIGNED_BYTE && type <= LAST_TYPE;
  return hasMagic || /idx\d-ubyte(\.gz)?$/i.test(file.path);
}

/** One IDX array of unsigned bytes, plain or gzipped. */
function readIdx(file: DataFile): { dimensions: number[]; values: Uint8Array } {
  const [{ bytes }] = gunzipAll([file], file.path);
  const [first, second, type, rank] = bytes;
  if (first !== 0 || second !== 0 || !rank) throw new InputError(`${file.path} is not an IDX file.`);
  if (type !== UNSIGNED_BYTE) throw new InputError(`${file.path} must hold unsigned bytes, as MNIST's files do.`);
  const start = MAGIC_BYTES + 4 * rank;
  if (bytes.length < start) throw new InputError(`${file.path} is cut short inside its header. Download it again.`);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const dimensions = Array.from({ length: rank }, (_, axis) => view.getUint32(MAGIC_BYTES + 4 * axis));
  const [declared, found] = [featureCount({ shape: dimensions }), bytes.length - start];
  if (declared === 0) throw new InputError(`${file.path} is empty.`);
  if (found !== declared) {
    const fault = found < declared ? "is cut short" : "is too long";
    throw new InputError(
      `${file.path} ${fault}: it declares ${declared} values and holds ${found}. Download it again.`,
    );
  }
  return { dimensions, values: bytes.subarray(start) };
}

/** Four IDX files named as MNIST's. */
export function readIdxDataset(files: readonly DataFile[], name: string, options?: { isPrivate?: boolean }): Dataset {
  const [trainImages, trainLabels, testImages, testLabels] = MNIST_FILES.map((wanted) => {
    const file = files.find((candidate) => isNamed(candidate, wanted));
    if (!file) throw new InputError(`${name} has no ${wanted}. It needs ${MNIST_FILES.join(", ")}, plain or gzipped.`);
    return file;
  });
  const [train, test] = [readPair(trainImages, trainLabels), readPair(testImages, testLabels)];
  if (String(train.shape) !== String(test.shape)) {
    throw new InputError(`The images in ${trainImages.path} and ${testImages.path} differ in size.`);
  }
  const values = [...new Set([...train.labels, ...test.labels])].sort((a, b) => a - b);
  if (values.length < 2) throw new InputError(`${trainLabels.path} has one class only. Training needs at least two.`);
  const rowsOf = ({ features, labels }: typeof train): Rows => ({
    features,
    labels: Uint16Array.from(labels, (label) => values.indexOf(label)),
  });
  const task = { shape: train.shape, classes: values.map(String) };
  const dataset = { name, task, train: rowsOf(train), test: rowsOf(test) };
  return withCentring({ ...dataset, summary: summarise(dataset, []) }, options);
}

/** The one file of images among these, to predict on. */
export function readIdxInputs(files: readonly DataFile[], task: Task): Examples {
  const [file = files[0], another] = files.filter(holdsImages);
  if (another) throw new InputError(`Both ${file.path} and ${another.path} hold images. Give one of them.`);
  const { count, shape, features } = readImages(file);
  if (String(shape) !== String(task.shape)) throw misfit(file, shape, task);
  return { features, count, warnings: [] };
}

/** A file of images and one of labels. Of a set like MNIST's, the training pair. */
export function readIdxRows(files: readonly DataFile[], task: Task, source: string): OwnRows {
  const training = files.filter((file) => isNamed(file, "train-"));
  const pair = files.length > 2 ? training : files;
  const [images, labelFile] = [pair.find(holdsImages), pair.find((file) => !holdsImages(file))];
  if (!images || !labelFile || pair.length > 2) {
    throw new InputError(`${source} must hold one IDX file of images and one of labels. Give a folder or zip of both.`);
  }
  const { shape, features, labels: values } = readPair(images, labelFile);
  const labels = matchClasses(Array.from(values, String), task, labelFile.path);
  if (String(shape) === String(task.shape)) return { rows: { features, labels }, warnings: [] };
  if ([shape, task.shape].some(([, , channels]) => channels !== 1 && channels !== RGB))
    throw misfit(images, shape, task);
  const warning = `Resized the images from ${shape.join(" × ")} to ${task.shape.join(" × ")}.`;
  return { rows: { features: fitToTask(features, shape, task), labels }, warnings: [warning] };
}

function holdsImages({ bytes }: DataFile): boolean {
  return bytes[MAGIC_BYTES - 1] > 1;
}

function misfit({ path }: DataFile, shape: number[], task: Task): InputError {
  return new InputError(
    `The images in ${path} are ${shape.join(" × ")}, but the model takes ${task.shape.join(" × ")}.`,
  );
}

function readPair(imageFile: DataFile, labelFile: DataFile) {
  const [{ count, shape, features }, labels] = [readImages(imageFile), readIdx(labelFile)];
  if (labels.values.length !== count) {
    throw new InputError(
      `${imageFile.path} has ${count} images, but ${labelFile.path} has ${labels.values.length} labels.`,
    );
  }
  return { shape, features, labels: labels.values };
}

function readImages(file: DataFile) {
  const { dimensions, values } = readIdx(file);
  const [count, height, width, channels = 1, extra] = dimensions;
  if (width === undefined || extra !== undefined) throw new InputError(`${file.path} does not hold images.`);
  return { count, shape: [height, width, channels], features: values };
}

/** Published sets vary MNIST's names: `train-images.idx3-ubyte`, `emnist-digits-test-images-idx3-ubyte.gz`. */
function isNamed({ path }: DataFile, wanted: string): boolean {
  return path.toLowerCase().replace(/[._]/g, "-").replaceAll("test-", "t10k-").includes(wanted);
}
