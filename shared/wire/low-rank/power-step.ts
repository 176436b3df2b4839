import { gaussian, seededRandom } from "../../random.ts";
import { type Matrix, multiplyAdd, transpose } from "../../simd/multiply-add.ts";

/** A direction that orthogonalising shrinks by more than this was only rounding noise. */
const NEGLIGIBLE = 1e-4;

export function zeros(rows: number, columns: number): Matrix {
  return { values: new Float32Array(rows * columns), rows, columns };
}

export function rowOf({ values, columns }: Matrix, row: number): Float32Array {
  return values.subarray(row * columns, (row + 1) * columns);
}

/** Directions to start from, one in each row. */
export function randomDirections(rank: number, length: number, seed: number): Matrix {
  const random = seededRandom(seed, "directions");
  const directions = zeros(rank, length);
  directions.values.set(directions.values.map(() => gaussian(random)));
  return directions;
}

/** Pᵀ, where P = orthonormalise(M·Q). Like every factor here, it has a direction in each row. */
export function leftFactor(matrix: Matrix, right: Matrix): Matrix {
  const product = zeros(matrix.rows, right.rows);
  multiplyAdd(product, matrix, transposedCopy(orthonormalised(right)));
  return orthonormalised(transposedCopy(product));
}

/** Qᵀ = Pᵀ·M, so that P·Qᵀ is M's projection on P. */
export function rightFactor(matrix: Matrix, left: Matrix): Matrix {
  const right = zeros(left.rows, matrix.columns);
  multiplyAdd(right, left, matrix);
  return right;
}

/** M += P·Qᵀ. */
export function addProduct(matrix: Matrix, left: Matrix, right: Matrix): void {
  multiplyAdd(matrix, transpose(left), right);
}

function transposedCopy({ values, rows, columns }: Matrix): Matrix {
  const copy = zeros(columns, rows);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) copy.values[column * rows + row] = values[row * columns + column];
  }
  return copy;
}

/** Gram–Schmidt on the rows. One that depends on those before becomes zero, and one that is not finite stays so. */
function orthonormalised(matrix: Matrix): Matrix {
  const result = { ...matrix, values: matrix.values.slice() };
  for (let row = 0; row < result.rows; row++) {
    const direction = rowOf(result, row);
    const before = Math.sqrt(dot(direction, direction));
    for (let earlier = 0; earlier < row; earlier++) {
      const axis = rowOf(result, earlier);
      const along = dot(direction, axis);
      for (let i = 0; i < direction.length; i++) direction[i] -= along * axis[i];
    }
    const length = Math.sqrt(dot(direction, direction));
    const scale = length > NEGLIGIBLE * before ? 1 / length : 0;
    for (let i = 0; i < direction.length; i++) direction[i] *= scale;
  }
  return result;
}

function dot(a: Float32Array, b: Float32Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}
