import { Matrix, solve } from "ml-matrix";
import { range } from "../../lists.ts";
import { gaussian, type Random, seededRandom } from "../../random.ts";
import { CodeError } from "../code-error.ts";
import type { Scheme } from "../code.ts";
import { buildDesign } from "../designs/index.ts";
import { requireWholeReplies } from "./blocks.ts";
import { onCirculant } from "./suited-design.ts";

const MOST_DRAWS = 32;
/** A draw takes about n·s³ operations, and fewer are made where they would take more than this in all. */
const MOST_OPERATIONS = 1e7;

/** The cyclic repetition code of Tandon, Lei, Dimakis and Karampatziakis. */
export const cyclic: Scheme = {
  summary: "Full-length replies, exact up to load − 1 stragglers, for any number of workers.",
  build(options) {
    requireWholeReplies("cyclic", options);
    const design = buildDesign(onCirculant("cyclic", options, 1), 1);
    const { seats, structure } = design;
    if (structure.kind !== "circulant") {
      throw new CodeError(
        `The cyclic scheme needs a circulant design, and ${design.name} is not one. ` +
          `Use --design auto or circulant:${seats},${Math.min(seats, structure.load)}.`,
      );
    }
    const tolerance = structure.load - 1;
    let encoding: Matrix | undefined;
    return {
      design,
      m: 1,
      encoding: () => (encoding ??= bestDraw(seats, tolerance, seededRandom(options.seed ?? 0, "cyclic"))).clone(),
      redraws: false,
      tolerance,
      waitsForAll: false,
      rescaling: "none",
    };
  },
};

/** A coefficient far larger than its seat's others buries their shards in its rounding, so the evenest draw is kept. */
function bestDraw(seats: number, tolerance: number, random: Random): Matrix {
  if (tolerance === 0) return Matrix.eye(seats);
  const count = Math.min(MOST_DRAWS, Math.ceil(MOST_OPERATIONS / (seats * tolerance ** 3)));
  const draws = range(count).map(() => drawColumns(seats, tolerance, random));
  const spread = (column: number[]) => Math.hypot(...column) / Math.min(column[0], Math.abs(column[tolerance]));
  const spreads = draws.map((columns) => Math.hypot(...columns.map(spread)));
  const encoding = Matrix.zeros(seats, seats);
  draws[spreads.indexOf(Math.min(...spreads))].forEach((column, seat) => {
    column.forEach((entry, offset) => encoding.set((seat + offset) % seats, seat, entry));
  });
  return encoding;
}

/**
 * Each seat's coefficients, from its own shard onwards. They lie in the null space of a Gaussian s × n matrix
 * whose rows sum to zero. Any n − s seats span that space, and so reach the vector of ones.
 */
function drawColumns(seats: number, tolerance: number, random: Random): number[][] {
  const checks = Matrix.random(tolerance, seats, { random: () => gaussian(random) }).center("row");
  return range(seats).map((seat) => {
    const following = range(tolerance).map((offset) => (seat + 1 + offset) % seats);
    return [1, ...solve(checks.subMatrixColumn(following), checks.getColumnVector(seat)).neg().to1DArray()];
  });
}
