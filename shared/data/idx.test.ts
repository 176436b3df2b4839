import { gzipSync } from "fflate";
import { expect, it } from "vitest";
import { MNIST_FILES, readIdxDataset } from "./idx.ts";

const idx = (dimensions, values) =>
  Uint8Array.of(0, 0, 8, dimensions.length, ...dimensions.flatMap((size) => [0, 0, 0, size]), ...values);
const contents = [idx([2, 1, 2], [1, 2, 3, 4]), idx([2], [7, 3]), idx([1, 1, 2], [5, 6]), idx([1], [7])];
const read = (all) =>
  readIdxDataset(
    all.map((bytes, at) => ({ path: MNIST_FILES[at], bytes })),
    "digits",
  );

it("reads images and labels, plain or gzipped", () => {
  const dataset = read(contents);
  expect(dataset.task).toEqual({ shape: [1, 2, 1], classes: ["3", "7"], centring: expect.anything() });
  expect(dataset.train).toEqual({ features: Uint8Array.of(1, 2, 3, 4), labels: Uint16Array.of(1, 0) });
  expect(read(contents.map((bytes) => gzipSync(bytes)))).toEqual(dataset);
});

it.each([
  [contents.with(0, contents[0].slice(0, -1)), /train-images.* is cut short: it declares 4 values and holds 3/],
  [contents.with(2, gzipSync(contents[2]).slice(0, -6)), /t10k-images.* is a damaged or cut gzip/],
  [contents.with(1, idx([3], [1, 2, 3])), /has 2 images, but .* has 3 labels/],
  [contents.with(1, idx([2], [7, 7])), /one class only/],
  [contents.with(1, Uint8Array.of(60, 104)), /train-labels.* is not an IDX file/],
  [contents.slice(0, 3), /digits has no t10k-labels/],
])("names the file at fault (%#)", (files, message) => {
  expect(() => read(files)).toThrow(message);
});
