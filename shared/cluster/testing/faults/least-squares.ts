import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { range, sum } from "../../../lists.ts";
import type { Answer } from "./wiretap.ts";

// The oracle's own decoding. It shares no code with the product's.

/** With columns of unit length, a singular value below this is a loss of rank. */
const NEGLIGIBLE = 1e-10;

export interface Fit {
  /** The gradient that the answers give. */
  readonly gradient: number[];
  /** For each answer, the length of its row of R. */
  readonly gains: number[];
  /** ‖BR − F‖². */
  readonly error: number;
  /** The share of the rows that it recovers. */
  readonly coverage: number;
  /** The mean weight that a block gets in its own place, which is 1 if the fit is exact. */
  readonly zeta: number;
  /** How much it magnifies the rounding of the answers. */
  readonly magnification: number;
}

/** Returns a function that gives the R which minimises ‖BR − F‖² + damping² Σⱼ ‖B[:, j]‖² ‖R[j]‖². */
export function leastSquares(answers: readonly Answer[], shares: ReadonlyMap<number, number>, m: number) {
  const rows = [...shares].flatMap(([shard, share]) => range(m).map((block) => ({ shard, share, block })));
  const columns = answers.map(({ terms }) =>
    rows.map(
      ({ shard, share, block }) => (terms.find((term) => term.shard === shard)?.coefficients[block] ?? 0) / share,
    ),
  );
  const lengths = columns.map((column) => Math.hypot(...column));
  const unit = new Matrix(columns).transpose().divRowVector(lengths);
  const target = new Matrix(rows.map(({ block }) => range(m).map((u) => Number(u === block))));
  const svd = new SingularValueDecomposition(unit, { autoTranspose: true });
  const projected = svd.leftSingularVectors.transpose().mmul(target);
  const vectors = new Matrix(answers.map(({ vector }) => [...vector]));

  return (damping: number): Fit => {
    const inverses = svd.diagonal.map((value) => (value > NEGLIGIBLE ? value / (value ** 2 + damping ** 2) : 0));
    const solution = svd.rightSingularVectors.mmul(projected.clone().mulColumnVector(inverses));
    const reached = unit.mmul(solution);
    const errors = reached.clone().sub(target).pow(2).sum("row");
    const decoding = solution.clone().divColumnVector(lengths);
    return {
      gradient: decoding.transpose().mmul(vectors).to1DArray(),
      gains: decoding.to2DArray().map((row) => Math.hypot(...row)),
      error: sum(errors),
      coverage: 1 - sum(rows.map(({ share }, row) => share * errors[row])) / m,
      zeta: sum(rows.map(({ block }, row) => reached.get(row, block))) / rows.length,
      magnification: solution.norm() / Math.sqrt(rows.length),
    };
  };
}
