import { CholeskyDecomposition, Matrix, SingularValueDecomposition } from "ml-matrix";
import { range, sum } from "../lists.ts";
import { gaussian, seededRandom } from "../random.ts";

/** An Err below this is rounding in the solve, not a loss of information. */
const EXACT_ERROR = 1e-9;
/** The normal equations square the condition number, so they are trusted only while (BᵀB)⁻¹ stretches less than this. */
const MOST_STRETCH = 1e6;

export interface Decoding {
  /** R, n × m. A straggler's row is zero. */
  readonly matrix: Matrix;
  /** Err = ‖BR − F‖², from 0 to mk. */
  readonly error: number;
  /** Each shard's part of Err: 0 if it is recovered, m if no responder holds it. */
  readonly shardErrors: number[];
}

/**
 * The R that minimises ‖BR − F‖² + noise² Σⱼ ‖B[:, j]‖² ‖R[j]‖² using only the responders' columns.
 * `noise` is the relative rms rounding error of a reply, so the second term is the rounding that R lets through.
 */
export function decode(
  encoding: Matrix,
  m: number,
  responders: readonly number[],
  { noise = 0 }: { noise?: number } = {},
): Decoding {
  const shards = encoding.rows / m;
  const target = targetMatrix(shards, m);
  const norms = range(encoding.columns).map((seat) => Math.hypot(...encoding.getColumn(seat)));
  const useful = [...new Set(responders)].filter((seat) => norms[seat] > 0);
  const matrix = Matrix.zeros(encoding.columns, m);
  if (useful.length > 0) {
    // With unit columns, a seat whose coefficients are merely small is not mistaken for a loss of rank.
    const columns = encoding.subMatrixColumn(useful).divRowVector(useful.map((seat) => norms[seat]));
    const solution = solveByCholesky(columns, target, noise) ?? solveBySvd(columns, target, noise);
    useful.forEach((seat, row) => matrix.setRow(seat, solution.getRowVector(row).div(norms[seat])));
  }
  const rowErrors = encoding.mmul(matrix).sub(target).pow(2).sum("row");
  const shardErrors = range(shards).map((shard) => sum(range(m).map((block) => rowErrors[block * shards + shard])));
  return { matrix, error: sum(shardErrors), shardErrors };
}

export function isExact(error: number): boolean {
  return error < EXACT_ERROR;
}

/** F, mk × m: column u adds up block u of every shard. */
export function targetMatrix(shards: number, m: number): Matrix {
  return Matrix.eye(m).kroneckerProduct(Matrix.ones(shards, 1));
}

/** The fast way. Null if the columns are too nearly dependent for it. */
function solveByCholesky(columns: Matrix, target: Matrix, noise: number): Matrix | null {
  const count = columns.columns;
  const cholesky = new CholeskyDecomposition(columns.gram().add(Matrix.eye(count, count, noise ** 2)));
  if (!cholesky.isPositiveDefinite()) return null;
  // Pivots can look healthy on a nearly singular matrix. A random vector has a part along its weakest direction.
  const random = seededRandom("probe");
  const probe = Matrix.columnVector(range(count).map(() => gaussian(random)));
  const stretch = cholesky.solve(probe).norm() / probe.norm();
  return stretch < MOST_STRETCH ? cholesky.solve(columns.transposeMultiply(target)) : null;
}

/** Right at any rank. Of equally good solutions it gives the shortest. */
function solveBySvd(columns: Matrix, target: Matrix, noise: number): Matrix {
  const svd = new SingularValueDecomposition(columns, { autoTranspose: true });
  const negligible = Number.EPSILON * Math.max(columns.rows, columns.columns) * svd.norm2;
  const gains = svd.diagonal.map((value) => (value > negligible ? value / (value ** 2 + noise ** 2) : 0));
  return svd.rightSingularVectors.mmul(svd.leftSingularVectors.transposeMultiply(target).mulColumnVector(gains));
}
