import { range } from "../../lists.ts";
import { type Assignment, assignment, MAX_SIZE, transposed } from "./design.ts";
import { finiteField, nonzeroSquares, primePowers } from "./finite-field.ts";
import { PROJECTIVE_PLANES } from "./projective-plane.ts";

/** A BIBD that is built only when `assign` is called. */
interface BlockDesign {
  readonly points: number;
  readonly blockSize: number;
  readonly lambda: number;
  assign(): Assignment;
}

/** The lines y = ax + b and x = c over a finite field. */
function affinePlane(order: number): BlockDesign {
  const lines = () => {
    const field = finiteField(order);
    const elements = range(order);
    const sloped = elements.flatMap((a) =>
      elements.map((b) => elements.map((x) => x * order + field.add(field.multiply(a, x), b))),
    );
    return [...sloped, ...elements.map((x) => elements.map((y) => x * order + y))];
  };
  return fromBlocks({ points: order ** 2, blockSize: order, lambda: 1 }, lines);
}

/**
 * Bose's construction on 6t + 3 points, and Skolem's on 6t + 1. Both lay the points out in three layers, and join
 * each pair in a layer to its midpoint in the next. Skolem's has one more point, outside the layers.
 */
function steinerTriples(points: number): BlockDesign {
  const width = Math.floor(points / 3);
  const half = Math.ceil(width / 2);
  const at = (x: number, layer: number) => (layer % 3) * width + x;
  const midpoint = (x: number, y: number) => {
    const total = (x + y) % width;
    return Math.floor(total / 2) + (total % 2) * half;
  };
  const through = (x: number) =>
    midpoint(x, x) === x
      ? [range(3).map((layer) => at(x, layer))]
      : range(3).map((layer) => [points - 1, at(x, layer), at(midpoint(x, x), layer + 1)]);
  return fromBlocks({ points, blockSize: 3, lambda: 1 }, () => [
    ...range(width).flatMap(through),
    ...range(3).flatMap((layer) =>
      pairs(width).map(([x, y]) => [at(x, layer), at(y, layer), at(midpoint(x, y), layer + 1)]),
    ),
  ]);
}

/** The shifts of the nonzero squares, in a field whose order is 3 mod 4. */
function quadraticResidues(order: number): BlockDesign {
  return fromBlocks({ points: order, blockSize: (order - 1) / 2, lambda: (order - 3) / 4 }, () => {
    const field = finiteField(order);
    const squares = nonzeroSquares(field);
    return range(order).map((shift) => squares.map((square) => field.add(square, shift)));
  });
}

function allPairs(points: number): BlockDesign {
  return fromBlocks({ points, blockSize: 2, lambda: 1 }, () => pairs(points));
}

function pairs(size: number): number[][] {
  return range(size).flatMap((y) => range(y).map((x) => [x, y]));
}

function fromBlocks(parameters: Omit<BlockDesign, "assign">, blocks: () => number[][]): BlockDesign {
  return { ...parameters, assign: () => transposed(assignment(parameters.points, blocks())) };
}

export function countBlocks({ points, blockSize, lambda }: Omit<BlockDesign, "assign">): number {
  return (lambda * points * (points - 1)) / (blockSize * (blockSize - 1));
}

const SIZES = range(MAX_SIZE + 1).slice(4);
const FIELD_ORDERS = primePowers(MAX_SIZE);

/** Every BIBD that can be built. Where two have the same parameters, the name means the first. */
export const BLOCK_DESIGNS: readonly BlockDesign[] = [
  ...PROJECTIVE_PLANES,
  ...FIELD_ORDERS.map(affinePlane),
  ...SIZES.filter((points) => [1, 3].includes(points % 6)).map(steinerTriples),
  ...FIELD_ORDERS.filter((order) => order > 3 && order % 4 === 3).map(quadraticResidues),
  ...SIZES.map(allPairs),
].filter((design) => countBlocks(design) <= MAX_SIZE);
