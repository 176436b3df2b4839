import { Matrix, pseudoInverse } from "ml-matrix";
import { range, sum } from "../../lists.ts";
import { gaussian, seededRandom } from "../../random.ts";
import type { Term } from "../blocks.ts";

/** Beside the axes. A random direction lies in no given subspace, so one of these always adds to a shard's rank. */
const RANDOM_DIRECTIONS_PER_BLOCK = 12;
const TIE = 1e-9;

/** One vector of a round: its row of R, and the m coefficients that its worker applies to each shard. */
export interface ColouredSlot<Shard extends number = number> {
  readonly row: number[];
  readonly terms: Term<Shard>[];
}

/**
 * Given the shards in each vector, chooses R and the coefficients so that a shard in m or more vectors decodes exactly.
 * Vectors that share a shard get nearly orthogonal rows; otherwise R would amplify rounding more as the class grows.
 */
export function colourSlots<Shard extends number>(
  slots: readonly (readonly Shard[])[],
  m: number,
): ColouredSlot<Shard>[] {
  const palette = paletteOf(m);
  /** For each shard its vectors so far, and an orthonormal basis of their rows. */
  const spans = new Map<Shard, { slots: ColouredSlot<Shard>[]; basis: number[][] }>();
  const coloured = slots.map((shards) => {
    const mine = shards.map((shard) => {
      const span = spans.get(shard) ?? { slots: [], basis: [] };
      spans.set(shard, span);
      return span;
    });
    const wanting = mine.map((span) => span.basis).filter((basis) => basis.length < m);
    const costs = palette.map((row) => sum(wanting.map((basis) => 1 / squaredNorm(residual(row, basis)))));
    // Axes come first and win ties, since they keep the blocks apart and halve the arithmetic.
    const least = Math.min(...costs);
    const slot: ColouredSlot<Shard> = { row: palette[costs.findIndex((cost) => cost <= least + TIE)], terms: [] };
    for (const basis of wanting) basis.push(normalised(residual(slot.row, basis)));
    for (const span of mine) span.slots.push(slot);
    return slot;
  });
  for (const [shard, { slots: sharing }] of spans) {
    const inverse = pseudoInverse(new Matrix(sharing.map((slot) => slot.row)));
    sharing.forEach((slot, column) => slot.terms.push({ shard, coefficients: inverse.getColumn(column) }));
  }
  return coloured;
}

function paletteOf(m: number): number[][] {
  const random = seededRandom("palette");
  const others = range(RANDOM_DIRECTIONS_PER_BLOCK * (m - 1)).map(() =>
    normalised(range(m).map(() => gaussian(random))),
  );
  return [...Matrix.eye(m).to2DArray(), ...others];
}

/** The part of a vector that is orthogonal to a basis. */
function residual(vector: number[], basis: readonly number[][]): number[] {
  return basis.reduce((rest, axis) => {
    const along = dot(rest, axis);
    return rest.map((value, at) => value - along * axis[at]);
  }, vector);
}

function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((total, value, at) => total + value * b[at], 0);
}

function squaredNorm(vector: readonly number[]): number {
  return dot(vector, vector);
}

function normalised(vector: number[]): number[] {
  const norm = Math.sqrt(squaredNorm(vector));
  return vector.map((value) => value / norm);
}
