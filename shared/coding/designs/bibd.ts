import { CodeError } from "../code-error.ts";
import { BLOCK_DESIGNS, countBlocks } from "./block-designs.ts";
import { type Design, type Family, MAX_SIZE, verifyBiregular, verifyOverlaps } from "./design.ts";
import { isPrimePower } from "./finite-field.ts";
import { nearest } from "./nearest.ts";

/** Balanced incomplete block designs, with the points as seats and the blocks as shards. */
export const bibd: Family = {
  usage: "bibd:POINTS,BLOCKSIZE (such as bibd:7,3)",
  arity: 2,
  build([points, blockSize]) {
    const name = `bibd:${points},${blockSize}`;
    const entry = BLOCK_DESIGNS.find((known) => known.points === points && known.blockSize === blockSize);
    if (!entry) {
      const known = BLOCK_DESIGNS.map((design) => [design.points, design.blockSize]);
      throw new CodeError(
        `Cannot build ${name}: ${obstacle(points, blockSize)}. Try ${nearest("bibd", known, [points, blockSize])}.`,
      );
    }
    const { lambda } = entry;
    const load = (lambda * (points - 1)) / (blockSize - 1);
    const design: Design = { name, ...entry.assign(), structure: { kind: "bibd", load, blockSize, lambda } };
    verifyBiregular(design, load, blockSize);
    verifyOverlaps(design, `any two seats share exactly ${lambda} of their shards`, () => lambda);
    return design;
  },
};

/** A name leaves λ open. It is 1 in every construction but that from quadratic residues. */
function obstacle(points: number, blockSize: number): string {
  if (points > MAX_SIZE) return `a design has at most ${MAX_SIZE} seats`;
  if (blockSize < 2 || blockSize >= points) return "a block must have at least 2 points, and fewer than all of them";
  if (points === 2 * blockSize + 1) {
    return `a quadratic-residue design needs a number of points that is a prime power and 3 mod 4, and ${points} is not`;
  }
  if ((points - 1) % (blockSize - 1) !== 0) {
    return `with λ = 1 the load would be (${points} − 1)/(${blockSize} − 1), which is not a whole number`;
  }
  const blocks = countBlocks({ points, blockSize, lambda: 1 });
  if (!Number.isInteger(blocks)) {
    return `with λ = 1 there would be ${points}·${points - 1}/(${blockSize}·${blockSize - 1}) blocks, which is not a whole number`;
  }
  if (blocks < points) return `with λ = 1 it would have ${blocks} blocks, and no BIBD has fewer blocks than points`;
  if (blocks > MAX_SIZE) return `it would have ${blocks} shards, and a design has at most ${MAX_SIZE}`;
  const [plane, order] = blocks === points ? ["a projective", blockSize - 1] : ["an affine", blockSize];
  if ((blocks === points || points === blockSize ** 2) && !isPrimePower(order)) {
    return `it would be ${plane} plane of order ${order}, and ${order} is not a prime power`;
  }
  return "it may exist, but is not a plane, a Steiner triple system or a quadratic-residue design, which are the kinds built here";
}
