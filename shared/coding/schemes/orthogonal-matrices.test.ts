import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { range } from "../../lists.ts";
import { hadamardMatrix, householderMatrix } from "./orthogonal-matrices.ts";

function expectOrthogonalFromOnes(matrix, order) {
  expect(
    matrix
      .gram()
      .sub(Matrix.eye(order, order, order))
      .norm(),
  ).toBeCloseTo(0, 10);
  expect(matrix.getColumnVector(0).sub(1).norm()).toBeCloseTo(0, 10);
}

test.each([1, 2, 4, 8, 12, 16, 20, 24])("builds a Hadamard matrix of order %i", (order) => {
  const matrix = hadamardMatrix(order);
  expectOrthogonalFromOnes(matrix, order);
  expect(matrix.to1DArray().every((entry) => Math.abs(entry) === 1)).toBe(true);
});

test.each([3, 6, 10, 14])("finds no Hadamard matrix of order %i", (order) => {
  expect(hadamardMatrix(order)).toBeNull();
});

test.each(range(17).slice(2))("the Householder matrix of order %i has no zero entry", (order) => {
  const matrix = householderMatrix(order);
  expectOrthogonalFromOnes(matrix, order);
  expect(matrix.abs().min()).toBeGreaterThan(0.3);
});
