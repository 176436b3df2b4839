import { range } from "../../lists.ts";
import { gaussian, type Random } from "../../random.ts";
import { CodeError } from "../code-error.ts";
import type { Design } from "../designs/design.ts";

/** Among numbers of about size 1, one below this is zero but for rounding. */
const NEGLIGIBLE = 1e-9;

/**
 * Algorithm 1's vectors, each a Gaussian draw projected on the null space that the earlier ones leave.
 * Such a draw is zero at a seat only if the whole null space is, so a zero shows that no choice would do.
 * @throws CodeError in that case.
 */
export function gaussianVectors({ name, seats, holdersOf }: Design, m: number, random: Random): number[][] {
  const rowSpace: number[][] = [];
  return range(m).map((block) => {
    const draw = range(seats).map(() => gaussian(random));
    const vector = orthogonalPart(draw, rowSpace);
    const stuck = vector.findIndex((entry) => Math.abs(entry) < NEGLIGIBLE);
    if (stuck >= 0) {
      throw new CodeError(
        `On ${name} no vector ${block + 1} of ${m} has full support: being orthogonal to the earlier ones ` +
          `over the holders of each shard forces it to be zero at seat ${stuck}. ` +
          `Use --design auto or a coset design, which always has such vectors.`,
      );
    }
    for (const holders of holdersOf) {
      const row = unit(vector.map((entry, seat) => (holders.includes(seat) ? entry : 0)));
      const novel = orthogonalPart(row, rowSpace);
      if (Math.hypot(...novel) > NEGLIGIBLE) rowSpace.push(unit(novel));
    }
    // One length for all, so that no block of the gradient is drowned by another's rounding.
    return unit(vector).map((entry) => entry * Math.sqrt(seats));
  });
}

/** Gram–Schmidt against an orthonormal basis. The second pass removes what rounding left in the first. */
function orthogonalPart(vector: readonly number[], basis: readonly number[][]): number[] {
  const rest = [...vector];
  for (const axis of [...basis, ...basis]) {
    const overlap = axis.reduce((total, entry, at) => total + entry * rest[at], 0);
    axis.forEach((entry, at) => (rest[at] -= overlap * entry));
  }
  return rest;
}

function unit(vector: readonly number[]): number[] {
  const length = Math.hypot(...vector);
  return vector.map((entry) => entry / length);
}
