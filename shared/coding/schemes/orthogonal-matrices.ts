import { Matrix } from "ml-matrix";
import { range } from "../../lists.ts";

// Square matrices Q with QᵀQ = mI, no zero entry and a first column of ones.

const SYLVESTER_STEP = new Matrix([
  [1, 1],
  [1, -1],
]);

/** A matrix of ±1, by Paley's construction and Sylvester's doubling. They reach every possible order below 28. */
export function hadamardMatrix(order: number): Matrix | null {
  if (order === 1) return Matrix.ones(1, 1);
  if (order % 2 !== 0) return null;
  const half = hadamardMatrix(order / 2);
  if (half) return SYLVESTER_STEP.kroneckerProduct(half);
  return order % 4 === 0 && isPrime(order - 1) ? paleyMatrix(order - 1) : null;
}

/** The reflection that swaps the first axis with the direction of (1, …, 1), scaled by √m. The order is at least 2. */
export function householderMatrix(order: number): Matrix {
  const root = Math.sqrt(order);
  const normal = Matrix.columnVector(range(order).map((row) => Number(row === 0) - 1 / root));
  const projection = normal.mmul(normal.transpose()).div(normal.norm() ** 2);
  return Matrix.eye(order).sub(projection.mul(2)).mul(root);
}

/** q ⊗ 1ₖ for each column q: on a coset design, an entry for each seat that depends only on the seat's copy of C. */
export function spreadOverCopies(matrix: Matrix, shards: number): number[][] {
  return matrix.kroneckerProduct(Matrix.ones(shards, 1)).transpose().to2DArray();
}

/** Of order p + 1, for a prime p ≡ 3 (mod 4): a border of ones around the signs of the squares modulo p. */
function paleyMatrix(prime: number): Matrix {
  const squares = new Set(range(prime - 1).map((index) => (index + 1) ** 2 % prime));
  const isPositive = (row: number, column: number) =>
    row === 0 || column === 0 || squares.has((row - column + prime) % prime);
  return new Matrix(
    range(prime + 1).map((row) => range(prime + 1).map((column) => (isPositive(row, column) ? 1 : -1))),
  );
}

function isPrime(number: number): boolean {
  return range(number).every((divisor) => divisor < 2 || number % divisor !== 0);
}
