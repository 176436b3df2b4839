import { Matrix } from "ml-matrix";
import { range } from "../../lists.ts";
import { CodeError } from "../code-error.ts";
import type { Scheme } from "../code.ts";
import type { Design } from "../designs/design.ts";
import { buildDesign } from "../designs/index.ts";
import { blockCount } from "./blocks.ts";
import { onCirculant } from "./suited-design.ts";

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** After Jahani-Nezhad and Maddah-Ali: replies are values of one polynomial, and the gradient's blocks are others. */
export const polynomial: Scheme = {
  summary: "Short replies, exact up to replication − m stragglers, but sensitive to rounding in a large cluster.",
  build(options) {
    const m = blockCount(options);
    const design = buildDesign(onCirculant("polynomial", options, m), m);
    const holders = design.holdersOf.map(({ length }) => length);
    const fewest = Math.min(...holders);
    if (fewest < m) {
      throw new CodeError(
        `The polynomial scheme needs m = ${m} holders for each shard, but in ${design.name} ` +
          `shard ${holders.indexOf(fewest)} has ${fewest}. Try --m ${fewest}, or --design auto.`,
      );
    }
    return {
      design,
      m,
      encoding: () => polynomialEncoding(design, m),
      redraws: false,
      tolerance: fewest - m,
      waitsForAll: false,
      rescaling: "none",
    };
  },
};

/** Block u of a shard's row is the polynomial that is 1 at βᵤ, and 0 at the other β and at non-holders' α. */
function polynomialEncoding({ seats, shards, holdersOf }: Design, m: number): Matrix {
  const { alphas, betas } = evaluationPoints(seats, m);
  const encoding = Matrix.zeros(m * shards, seats);
  holdersOf.forEach((holders, shard) => {
    const absent = alphas.filter((_, seat) => !holders.includes(seat));
    betas.forEach((beta, block) => {
      const roots = [...absent, ...betas.toSpliced(block, 1)];
      for (const seat of holders) {
        const value = roots.reduce((product, root) => (product * (alphas[seat] - root)) / (beta - root), 1);
        encoding.set(block * shards + shard, seat, value);
      }
    });
  });
  // Scaling a column changes no error, and keeps a reply within the range of the wire's numbers.
  return encoding.divRowVector(range(seats).map((seat) => Math.hypot(...encoding.getColumn(seat)) || 1));
}

/**
 * Chebyshev points: a β for each block, evenly placed among an α for each seat.
 * Neighbouring seats tend to share shards and to straggle together, so their points are dealt far apart.
 */
function evaluationPoints(seats: number, m: number) {
  const count = seats + m;
  const points = range(count).map((index) => Math.cos((Math.PI * (index + 0.5)) / count));
  const betas = range(m).map((block) => points[Math.floor((count * (block + 0.5)) / m)]);
  const rest = points.filter((point) => !betas.includes(point));
  const turn = (seat: number) => (seat * GOLDEN_RATIO) % 1;
  const order = range(seats).sort((a, b) => turn(a) - turn(b));
  return { alphas: range(seats).map((seat) => rest[order.indexOf(seat)]), betas };
}
