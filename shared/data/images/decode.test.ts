import { encode } from "fast-png";
import { expect, it } from "vitest";
import { jpg, png } from "../testing/pictures.ts";
import { brightness, resize } from "./bitmap.ts";
import { decodeImage } from "./decode.ts";

const decode = (bytes) => decodeImage({ path: "cat/1.png", bytes });
const grey = (level) => [level, level, level];
const noise = (x, y) => grey((x * 97 + y * y * 31) % 256);

it.each([
  ["grey", { channels: 1, data: Uint8Array.of(0, 255, 255, 85) }],
  ["2 bits", { channels: 1, depth: 2, data: Uint8Array.of(0b0011_0000, 0b1101_0000) }],
  ["16 bits", { channels: 1, depth: 16, data: Uint16Array.of(0, 65535, 65535, 85 * 257) }],
  ["alpha", { channels: 2, data: Uint8Array.of(0, 255, 0, 0, 9, 0, 0, 170) }],
  ["a palette", { channels: 1, palette: [85, 0, 255].map(grey), data: Uint8Array.of(1, 2, 2, 0) }],
  [
    "a clear palette",
    { channels: 1, palette: [170, 0, 255].map((alpha) => [0, 0, 0, alpha]), data: Uint8Array.of(2, 1, 1, 0) },
  ],
])("reads the same picture from a PNG with %s", async (_, image) => {
  const { pixels } = await decode(encode({ width: 2, height: 2, ...image }));
  expect([...pixels]).toEqual([0, 255, 255, 85].flatMap(grey));
});

it.each([
  [1, 32, 0],
  [2, 32, 1],
  [3, 32, 3],
  [4, 32, 2],
  [5, 16, 0],
  [6, 16, 1],
  [7, 16, 3],
  [8, 16, 2],
])("turns a JPEG of orientation %i upright", async (orientation, width, corner) => {
  const topLeftLit = (x, y) => grey(x < 16 && y < 8 ? 255 : 0);
  const bitmap = await decode(jpg(32, 16, topLeftLit, orientation));
  expect(bitmap.width).toBe(width);
  expect(brightness(resize(bitmap, { width: 2, height: 2 })).findIndex((level) => level > 200)).toBe(corner);
});

it("resizes by area", async () => {
  const bitmap = await decode(png(3, 1, (x) => grey([0, 90, 30][x])));
  expect([...brightness(resize(bitmap, { width: 2, height: 1 }))]).toEqual([30, 50]);
});

it.each([
  ["an empty file", new Uint8Array()],
  ["a web page", new TextEncoder().encode("<html>")],
  ["a cut PNG", png(32, 32, noise).slice(0, -40)],
  ["a PNG with a changed byte", png(32, 32, noise).map((byte, at) => (at === 90 ? ~byte : byte))],
  ["a cut JPEG", jpg(32, 32, noise).subarray(0, -200)],
])("names %s", async (_, bytes) => {
  await expect(decode(bytes)).rejects.toThrow("cat/1.png cannot be read as an image");
});

it("refuses a huge image by its header", async () => {
  await expect(decode(png(1, 1, noise).with(17, 1).with(21, 1))).rejects.toThrow(/65537 × 65537, over the limit/);
});
