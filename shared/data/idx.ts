import { gunzipSync } from "fflate";
import { InputError } from "../input-error.ts";
import type { DataFile, Dataset, Rows } from "./dataset.ts";
import { featureCount } from "./rows.ts";

const MAX_UNPACKED_BYTES = 2 ** 30;
const UNSIGNED_BYTE = 0x08;
const MAGIC_BYTES = 4;

export const MNIST_FILES = [
  "train-images-idx3-ubyte",
  "train-labels-idx1-ubyte",
  "t10k-images-idx3-ubyte",
  "t10k-labels-idx1-ubyte",
];

/** One IDX array of unsigned bytes, plain or gzipped. */
export function readIdx(file: DataFile): { dimensions: number[]; values: Uint8Array } {
  const bytes = gunzipped(file);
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
export function readIdxDataset(files: readonly DataFile[], name: string): Dataset {
  const [trainImages, trainLabels, testImages, testLabels] = MNIST_FILES.map((wanted) => {
    const file = files.find(({ path }) => path.toLowerCase().replaceAll(".", "-").includes(wanted));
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
  return { name, task: { shape: train.shape, classes: values.map(String) }, train: rowsOf(train), test: rowsOf(test) };
}

function readPair(imageFile: DataFile, labelFile: DataFile) {
  const [images, labels] = [readIdx(imageFile), readIdx(labelFile)];
  const [count, height, width, channels = 1, extra] = images.dimensions;
  if (width === undefined || extra !== undefined) throw new InputError(`${imageFile.path} does not hold images.`);
  if (labels.values.length !== count) {
    throw new InputError(
      `${imageFile.path} has ${count} images, but ${labelFile.path} has ${labels.values.length} labels.`,
    );
  }
  return { shape: [height, width, channels], features: images.values, labels: labels.values };
}

function gunzipped({ path, bytes }: DataFile): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  const damaged = new InputError(`${path} is a damaged or cut gzip file. Download it again.`);
  if (bytes.length < 18) throw damaged;
  const declared = new DataView(bytes.buffer, bytes.byteOffset).getUint32(bytes.length - 4, true);
  // Deflate shrinks nothing by more than about 1,032 times.
  if (declared > 1100 * bytes.length) throw damaged;
  if (declared > MAX_UNPACKED_BYTES) throw new InputError(`${path} unpacks to more than the limit of 1 GiB.`);
  try {
    return gunzipSync(bytes, { out: new Uint8Array(declared) });
  } catch {
    throw damaged;
  }
}
