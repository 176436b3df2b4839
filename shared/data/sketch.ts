import type { Task } from "./dataset.ts";

/** Pixels. MNIST fits each digit into a box of 20 within a square of 28. */
const SIDE = 28;
const BOX = 20;
/** The row and column at which MNIST puts a digit's centre of mass. */
const CENTRE = SIDE / 2;
/** Pixels. It gives about as much ink as MNIST's writers used. */
const PEN_RADIUS = 1.25;
const FULL_INK = 255;

/** In any unit, with y growing downwards. */
export type Point = readonly [x: number, y: number];
/** Where the pen went between touching down and lifting. */
export type Stroke = readonly Point[];

/** Whether a model for this task reads digits in MNIST's form. */
export function canSketch({ shape, classes }: Task): boolean {
  return shape.join() === [SIDE, SIDE, 1].join() && classes.every((name) => /^\d$/.test(name));
}

/**
 * A drawing as MNIST would hold it: cropped, scaled to the box with its proportions kept, and centred by mass.
 * The ink goes on after scaling, so a small drawing and a large one give the same pixels.
 */
export function digitPixels(strokes: readonly Stroke[]): Uint8Array {
  if (strokes.every((stroke) => stroke.length === 0)) return new Uint8Array(SIDE * SIDE);
  const fitted = fitToBox(strokes);
  const [massX, massY] = centreOfMass(ink(fitted));
  return ink(move(fitted, ([x, y]) => [x + CENTRE - massX, y + CENTRE - massY]));
}

function move(strokes: readonly Stroke[], to: (point: Point) => Point): Stroke[] {
  return strokes.map((stroke) => stroke.map(to));
}

function fitToBox(strokes: readonly Stroke[]): Stroke[] {
  const points = strokes.flat();
  const [across, down] = [0, 1].map((axis) => extent(points.map((point) => point[axis])));
  const longest = Math.max(across.length, down.length);
  const scale = longest > 0 ? (BOX - 2 * PEN_RADIUS) / longest : 0;
  return move(strokes, ([x, y]) => [CENTRE + (x - across.middle) * scale, CENTRE + (y - down.middle) * scale]);
}

function extent(values: readonly number[]): { middle: number; length: number } {
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  return { middle: (least + most) / 2, length: most - least };
}

function centreOfMass(pixels: Uint8Array): Point {
  let [mass, x, y] = [0, 0, 0];
  pixels.forEach((value, at) => {
    mass += value;
    x += value * (at % SIDE);
    y += value * Math.floor(at / SIDE);
  });
  return [x / mass, y / mass];
}

function ink(strokes: readonly Stroke[]): Uint8Array {
  const pixels = new Uint8Array(SIDE * SIDE);
  for (const stroke of strokes) stroke.forEach((point, at) => inkSegment(pixels, stroke[Math.max(0, at - 1)], point));
  return pixels;
}

/** The ink fades over one pixel at the pen's edge, which gives MNIST's grey fringe. */
function inkSegment(pixels: Uint8Array, from: Point, to: Point): void {
  const reach = PEN_RADIUS + 0.5;
  const first = (axis: number) => Math.max(0, Math.ceil(Math.min(from[axis], to[axis]) - reach));
  const last = (axis: number) => Math.min(SIDE - 1, Math.max(from[axis], to[axis]) + reach);
  for (let y = first(1); y <= last(1); y++) {
    for (let x = first(0); x <= last(0); x++) {
      const cover = Math.min(1, reach - distanceToSegment([x, y], from, to));
      pixels[y * SIDE + x] = Math.max(pixels[y * SIDE + x], Math.round(FULL_INK * cover));
    }
  }
}

function distanceToSegment([x, y]: Point, [fromX, fromY]: Point, [toX, toY]: Point): number {
  const [dx, dy] = [toX - fromX, toY - fromY];
  const projection = ((x - fromX) * dx + (y - fromY) * dy) / (dx ** 2 + dy ** 2 || 1);
  const along = Math.min(1, Math.max(0, projection));
  return Math.hypot(x - fromX - along * dx, y - fromY - along * dy);
}
