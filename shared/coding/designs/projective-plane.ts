import { range } from "../../lists.ts";
import { cyclicAssignment } from "./design.ts";
import { type FiniteField, finiteField, primePowers } from "./finite-field.ts";

/** The next plane, of order 16, has 273 points: more seats than a design may have. */
const MAX_ORDER = 13;

/** The projective planes, as BIBDs. Order 1 is the triangle, a degenerate plane but a true BIBD. */
export const PROJECTIVE_PLANES = [1, ...primePowers(MAX_ORDER)].map((order) => {
  const points = order ** 2 + order + 1;
  return {
    points,
    blockSize: order + 1,
    lambda: 1,
    assign: () => cyclicAssignment(points, points, order === 1 ? [0, 1] : singerSet(finiteField(order), points)),
  };
});

/**
 * Singer's difference set. A primitive third-order recurrence over the field walks through every point of the plane,
 * and the steps at which it is zero are the points of one line. Shifts of that line are all the others.
 */
function singerSet(field: FiniteField, points: number): number[] {
  const { order } = field;
  for (const candidate of range(order ** 3)) {
    const taps = range(3).map((digit) => Math.floor(candidate / order ** digit) % order);
    const terms = [0, 0, 1];
    while (terms.length < points) {
      const products = terms.slice(-3).map((term, index) => field.multiply(term, taps[index]));
      terms.push(products.reduce((a, b) => field.add(a, b)));
    }
    const zeros = range(points).filter((step) => terms[step] === 0);
    if (zeros.length === order + 1 && hasEveryDifference(zeros, points)) return zeros;
  }
  throw new Error(`Found no primitive cubic over the field of order ${order}.`);
}

function hasEveryDifference(set: readonly number[], modulus: number): boolean {
  return new Set(set.flatMap((a) => set.map((b) => (a - b + modulus) % modulus))).size === modulus;
}
