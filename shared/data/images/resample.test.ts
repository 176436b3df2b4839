import fc from "fast-check";
import { expect, it } from "vitest";
import { range } from "../../lists.ts";
import { resample } from "./resample.ts";

const side = fc.integer({ min: 1, max: 40 });
const bitmapOf = (width, height, paint) => ({
  ...{ width, height },
  pixels: Uint8Array.from(range(width * height).flatMap((at) => paint(at % width, Math.floor(at / width)))),
});

it("keeps a plain colour at any size", () => {
  const property = fc.property(side, side, side, side, (width, height, newWidth, newHeight) =>
    resample(
      bitmapOf(width, height, () => [255, 102, 0]),
      [newHeight, newWidth, 3],
    ).every((value, at) => Math.abs(value - [1, 0.4, 0][at % 3]) < 1e-5),
  );
  fc.assert(property, { seed: 1 });
});

it("interpolates between pixels, and averages stripes that are too fine to keep", () => {
  const levels = (width, newWidth) =>
    Array.from(
      resample(
        bitmapOf(width, 1, (x) => Array(3).fill(255 * (x % 2))),
        [1, newWidth, 1],
      ),
      (value) => +value.toFixed(3),
    );
  expect(levels(2, 4)).toEqual([0, 0.25, 0.75, 1]);
  expect(levels(40, 10).slice(1, -1)).toEqual(Array(8).fill(0.5));
});
