import { FLOAT_BYTES, simdKernels } from "./kernels.ts";

/** The kernel works on tiles of this many rows and columns. */
const TILE = 4;

/** Row after row or, if `transposed`, column after column. */
export interface Matrix {
  readonly values: Float32Array;
  readonly rows: number;
  readonly columns: number;
  readonly transposed?: boolean;
}

export function transpose({ values, rows, columns, transposed }: Matrix): Matrix {
  return { values, rows: columns, columns: rows, transposed: !transposed };
}

/** C += A·B, of which only A may be transposed. Every device gets the same bits, with SIMD or without. */
export function multiplyAdd(c: Matrix, a: Matrix, b: Matrix): void {
  const [rows, columns] = [c.rows, c.columns].map((size) => size - (size % TILE));
  const simd = simdKernels();
  if (!simd || rows * columns * a.columns === 0) return multiplyAddInScript(c, a, b);
  const [atA, atB, end] = [c.values.length, c.values.length + a.values.length, sizeOf(c, a, b)];
  const heap = simd.heap(end);
  heap.set(c.values);
  heap.set(a.values, atA);
  heap.set(b.values, atB);
  const inBytes = (...counts: number[]) => counts.map((count) => count * FLOAT_BYTES);
  simd.multiplyAdd(...inBytes(0, atA, atB), rows, a.columns, columns, ...inBytes(...stridesOf(a), c.columns));
  c.values.set(heap.subarray(0, atA));
  // The edges that no whole tile covers.
  if (columns < c.columns) multiplyAddInScript(c, a, b, { rowEnd: rows, firstColumn: columns });
  if (rows < c.rows) multiplyAddInScript(c, a, b, { firstRow: rows });
}

/** It rounds each product and each sum to float32, in the kernel's order. */
export function multiplyAddInScript(
  c: Matrix,
  a: Matrix,
  b: Matrix,
  { firstRow = 0, rowEnd = c.rows, firstColumn = 0 } = {},
): void {
  const [rowStride, columnStride] = stridesOf(a);
  const [{ values: sums, columns }, { values: terms }] = [c, b];
  for (let row = firstRow; row < rowEnd; row++) {
    for (let k = 0; k < a.columns; k++) {
      const factor = a.values[row * rowStride + k * columnStride];
      const [to, from] = [row * columns, k * columns];
      for (let at = firstColumn; at < columns; at++) sums[to + at] += Math.fround(factor * terms[from + at]);
    }
  }
}

function stridesOf({ rows, columns, transposed }: Matrix): [row: number, column: number] {
  return transposed ? [1, rows] : [columns, 1];
}

function sizeOf(...matrices: Matrix[]): number {
  return matrices.reduce((total, { values }) => total + values.length, 0);
}
