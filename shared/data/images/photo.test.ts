import { zipSync } from "fflate";
import { expect, it } from "vitest";
import { readRows } from "../read.ts";
import { blockJpeg } from "../testing/block-jpeg.ts";
import { jpg } from "../testing/pictures.ts";
import { resize } from "./bitmap.ts";
import { decodeImage, shrinkPhoto } from "./decode.ts";

const SMALL = { width: 32, height: 32 };
const waves = (x, y, component) => 128 + (component ? 30 : 70) * Math.sin(9 * x + 5 * y * y + 2 * component);
const fileOf = (bytes) => ({ path: "cat/1.jpg", bytes });
const grain = (x, y) => (x * 97 + y * y * 31) % 40;
const GRAINY = jpg(1029, 1043, (x, y) => [grain(x, y) + x / 5, grain(y, x) + y / 5, x < 300 && y < 600 ? 200 : 40], 6);

async function gapFromWholeDecoding(bytes) {
  const [reduced, whole] = [await decodeImage(fileOf(bytes)), await decodeImage(fileOf(bytes), true)];
  expect([reduced.width, whole.width > 1000]).toEqual([224, true]);
  const expected = resize(whole, SMALL).pixels;
  return Math.max(...resize(reduced, SMALL).pixels.map((value, at) => Math.abs(value - expected[at])));
}

it.each([
  { sampling: [2, 2], restartInterval: 5 },
  { sampling: [2, 1] },
  { components: 1 },
  { sampling: [2, 2], progressive: true },
])("reduces a photo of layout %j to what decoding it whole gives", async (layout) => {
  expect(await gapFromWholeDecoding(blockJpeg(1061, 1027, waves, layout))).toBeLessThanOrEqual(2);
});

it("passes over fine detail, and turns the photo upright", async () => {
  // A block that straddles both a sharp edge and a pixel's border is shared out evenly.
  expect(await gapFromWholeDecoding(GRAINY)).toBeLessThanOrEqual(10);
});

it("gives the same rows from a photo, its shrunk copy and a zip", async () => {
  const task = { shape: [28, 28, 3], classes: ["cat", "dog"] };
  const shrunk = await shrinkPhoto(fileOf(GRAINY));
  expect(shrunk.bytes.length).toBeLessThan(160_000);
  const zip = { path: "pets.zip", bytes: zipSync({ "cat/1.jpg": GRAINY }, { level: 0 }) };
  const expected = await readRows([fileOf(GRAINY)], task);
  for (const file of [shrunk, zip]) expect(await readRows([file], task)).toEqual(expected);
});

it.each([
  ["is cut", (bytes) => bytes.slice(0, -2000)],
  ["lacks its middle", (bytes) => Uint8Array.from([...bytes.subarray(0, 3000), ...bytes.subarray(-3000)])],
])("names a photo that %s", async (_, spoil) => {
  for (const layout of [{}, { restartInterval: 5 }, { progressive: true }]) {
    const file = await shrinkPhoto(fileOf(spoil(blockJpeg(1024, 1024, waves, layout))));
    await expect(decodeImage(file)).rejects.toThrow("cat/1.jpg cannot be read as an image (it is damaged or cut)");
  }
});
