import { expect, test } from "vitest";
import { range, sum } from "../lists.ts";
import { canSketch, digitPixels } from "./sketch.ts";

const stroke = (...flat) => range(flat.length / 2).map((at) => [flat[2 * at], flat[2 * at + 1]] as const);
const SEVEN = [stroke(0, 0, 6, 0, 2, 10)];

function measure(pixels) {
  const inked = range(784).filter((at) => pixels[at] > 127);
  const [column, row] = [(at) => at % 28, (at) => Math.floor(at / 28)];
  const span = (of) => Math.max(...inked.map(of)) - Math.min(...inked.map(of)) + 1;
  const centre = (of) => sum(range(784).map((at) => pixels[at] * of(at))) / sum(pixels);
  return { width: span(column), height: span(row), x: centre(column), y: centre(row) };
}

test("puts the centre of mass where MNIST does, though the digit is top-heavy", () => {
  const { x, y } = measure(digitPixels(SEVEN));
  expect(x).toBeCloseTo(14, 0);
  expect(y).toBeCloseTo(14, 0);
});

test("fits the longer side to 20 pixels and keeps the proportions", () => {
  expect(measure(digitPixels([stroke(3, 0, 3, 9)]))).toMatchObject({ width: 3, height: expect.closeTo(20, -0.5) });
  expect(measure(digitPixels([stroke(0, 3, 9, 3)]))).toMatchObject({ width: expect.closeTo(20, -0.5), height: 3 });
});

test("gives the same pixels wherever and however large the digit is drawn", () => {
  const small = SEVEN.map((points) => points.map(([x, y]) => [x / 8 + 40, y / 8 - 3] as const));
  expect(digitPixels(small)).toEqual(digitPixels(SEVEN));
});

test("leaves no ink between strokes", () => {
  expect(digitPixels([stroke(0, 0, 0, 9), stroke(9, 0, 9, 9)])[14 * 28 + 14]).toBe(0);
});

test("makes a dot of a tap, and a blank of nothing", () => {
  expect(measure(digitPixels([stroke(5, 5)]))).toEqual({ width: 3, height: 3, x: 14, y: 14 });
  expect(digitPixels([])).toEqual(new Uint8Array(784));
});

test("is offered only for grey 28×28 digits", () => {
  const classes = range(10).map(String);
  expect(canSketch({ shape: [28, 28, 1], classes })).toBe(true);
  expect(canSketch({ shape: [28, 28, 3], classes })).toBe(false);
  expect(canSketch({ shape: [784], classes })).toBe(false);
  expect(canSketch({ shape: [28, 28, 1], classes: ["cat", "dog"] })).toBe(false);
});
