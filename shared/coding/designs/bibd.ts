import { CodeError } from "../code-error.ts";
import { type Design, type Family, MAX_SIZE, verify, verifyBiregular } from "./design.ts";
import { PROJECTIVE_PLANES } from "./projective-plane.ts";

const SUGGESTIONS = 2;

/** Every BIBD that can be built. */
const CATALOGUE = [...PROJECTIVE_PLANES];

/** Balanced incomplete block designs, with the points as seats and the blocks as shards. */
export const bibd: Family = {
  usage: "bibd:POINTS,BLOCKSIZE (such as bibd:7,3)",
  arity: 2,
  build([points, blockSize]) {
    const name = `bibd:${points},${blockSize}`;
    const entry = CATALOGUE.find((known) => known.points === points && known.blockSize === blockSize);
    if (!entry) {
      throw new CodeError(`Cannot build ${name}: ${obstacle(points, blockSize)}. Try ${nearest(points, blockSize)}.`);
    }
    const { lambda } = entry;
    const load = (lambda * (points - 1)) / (blockSize - 1);
    const design: Design = { name, ...entry.assign(), structure: { kind: "bibd", load, blockSize, lambda } };
    verifyBiregular(design, load, blockSize);
    verify(design, `any two seats share exactly ${lambda} of their shards`, isBalanced(design, lambda));
    return design;
  },
};

function isBalanced({ shardsOf }: Design, lambda: number): boolean {
  return shardsOf.every((held, seat) =>
    shardsOf.slice(0, seat).every((other) => other.filter((shard) => held.includes(shard)).length === lambda),
  );
}

function obstacle(points: number, blockSize: number): string {
  if (points > MAX_SIZE) return `a design has at most ${MAX_SIZE} seats`;
  if (blockSize < 2 || blockSize >= points) return "a block must have at least 2 points, and fewer than all of them";
  const order = blockSize - 1;
  const planePoints = order ** 2 + order + 1;
  return points === planePoints
    ? `it would be a projective plane of order ${order}, and ${order} is not a prime power`
    : `a projective plane with blocks of ${blockSize} has ${order}² + ${order} + 1 = ${planePoints} points`;
}

function nearest(points: number, blockSize: number): string {
  const distance = (known: (typeof CATALOGUE)[number]) =>
    Math.hypot(Math.log((known.points + 1) / (points + 1)), Math.log((known.blockSize + 1) / (blockSize + 1)));
  return CATALOGUE.toSorted((a, b) => distance(a) - distance(b))
    .slice(0, SUGGESTIONS)
    .map((known) => `bibd:${known.points},${known.blockSize}`)
    .join(" or ");
}
