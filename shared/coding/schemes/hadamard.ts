import { CodeError } from "../code-error.ts";
import type { Scheme } from "../code.ts";
import { buildDesign } from "../designs/index.ts";
import { blockCount } from "./blocks.ts";
import { diagonalEncoding } from "./diagonal.ts";
import { hadamardMatrix, spreadOverCopies } from "./orthogonal-matrices.ts";
import { onCoset } from "./suited-design.ts";

/** B = Hᵀ ⊗ C, on a coset design A = [C … C]. */
export const hadamard: Scheme = {
  summary: "Short replies under fixed signs: exact when nobody straggles, and a straggler adds at most 1 to the error.",
  build(options) {
    const m = blockCount(options);
    const signs = hadamardMatrix(m) ?? refuseOrder(m);
    const design = buildDesign(onCoset("hadamard", options, m), m);
    if (design.structure.kind !== "coset") {
      throw new CodeError(
        `The hadamard scheme needs a coset design, and ${design.name} is not one. ` +
          `Use --design auto or coset:K,LOAD (such as coset:4,3), or --scheme diagonal, which takes any design.`,
      );
    }
    return {
      design,
      m,
      encoding: () => diagonalEncoding(design, spreadOverCopies(signs, design.shards)),
      redraws: false,
      tolerance: 0,
      waitsForAll: false,
      rescaling: "zeta",
    };
  },
};

function refuseOrder(m: number): never {
  const below = m < 4 ? 2 : m - (m % 4);
  throw new CodeError(
    `There is no Hadamard matrix of order m = ${m}: an order above 2 is a multiple of 4. ` +
      `Try --m ${below} or --m ${4 * Math.ceil(m / 4)}, or --scheme null-space, which takes any m.`,
  );
}
