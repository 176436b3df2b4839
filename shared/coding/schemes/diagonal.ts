import { Matrix } from "ml-matrix";
import { range } from "../../lists.ts";
import type { Random } from "../../random.ts";
import { CodeError } from "../code-error.ts";
import type { Scheme } from "../code.ts";
import { type Design, isEvenlyReplicated } from "../designs/design.ts";
import { buildDesign } from "../designs/index.ts";
import { blockCount } from "./blocks.ts";

/** Seats of a coset design hold the same shards in groups of m, and signs alone would often leave them dependent. */
const COSET_EPSILON = 0.1;

export const diagonal: Scheme = {
  summary: "Short replies under fresh random signs: approximate in a round, and unbiased over many.",
  build(options) {
    const m = blockCount(options);
    const design = buildDesign(options, m);
    const isCoset = design.structure.kind === "coset";
    const { epsilon = isCoset ? COSET_EPSILON : 0 } = options;
    if (!(epsilon >= 0 && epsilon < 1)) {
      throw new CodeError(`--epsilon must be from 0 to below 1, so that no coefficient is zero, not ${epsilon}.`);
    }
    return {
      design,
      m,
      epsilon,
      encoding: (random) =>
        diagonalEncoding(
          design,
          range(m).map(() => drawDiagonal(design.seats, epsilon, random)),
        ),
      redraws: true,
      tolerance: (m === 1 && isEvenlyReplicated(design)) || (isCoset && epsilon > 0) ? 0 : null,
      waitsForAll: false,
      rescaling: "zeta",
    };
  },
};

/** B = [AD₁; …; ADₘ], given the diagonal of each D. */
export function diagonalEncoding({ seats, shards, shardsOf }: Design, diagonals: readonly number[][]): Matrix {
  const encoding = Matrix.zeros(diagonals.length * shards, seats);
  diagonals.forEach((entries, block) => {
    entries.forEach((entry, seat) => {
      for (const shard of shardsOf[seat]) encoding.set(block * shards + shard, seat, entry);
    });
  });
  return encoding;
}

/** Each entry is uniform over the numbers within ε of 1 or of −1. */
function drawDiagonal(seats: number, epsilon: number, random: Random): number[] {
  return range(seats).map(() => (random() < 0.5 ? -1 : 1) * (1 + epsilon * (2 * random() - 1)));
}
