import { BINARY } from "./multiply-add-binary.ts";

/** The kernel works on tiles of this many rows and columns. */
const TILE = 4;
const FLOAT_BYTES = 4;
const PAGE_BYTES = 2 ** 16;

/** Row after row or, if `transposed`, column after column. */
export interface Matrix {
  readonly values: Float32Array;
  readonly rows: number;
  readonly columns: number;
  readonly transposed?: boolean;
}

type Kernel = (...addressesAndSizes: number[]) => void;

const simd = openKernel();

/** Nothing on a device without WebAssembly's SIMD, such as an iPhone before iOS 16.4. */
function openKernel(): { memory: WebAssembly.Memory; run: Kernel } | undefined {
  try {
    const memory = new WebAssembly.Memory({ initial: 1 });
    const module = new WebAssembly.Module(Uint8Array.from(atob(BINARY), (byte) => byte.charCodeAt(0)));
    return { memory, run: new WebAssembly.Instance(module, { host: { memory } }).exports.multiplyAdd as Kernel };
  } catch {
    return undefined;
  }
}

export function transpose({ values, rows, columns, transposed }: Matrix): Matrix {
  return { values, rows: columns, columns: rows, transposed: !transposed };
}

/** C += A·B, of which only A may be transposed. Every device gets the same bits, with SIMD or without. */
export function multiplyAdd(c: Matrix, a: Matrix, b: Matrix): void {
  const [rows, columns] = [c.rows, c.columns].map((size) => size - (size % TILE));
  if (!simd || rows * columns * a.columns === 0) return multiplyAddInScript(c, a, b);
  const [atA, atB, end] = [c.values.length, c.values.length + a.values.length, sizeOf(c, a, b)];
  const missing = end * FLOAT_BYTES - simd.memory.buffer.byteLength;
  if (missing > 0) simd.memory.grow(Math.ceil(missing / PAGE_BYTES));
  const heap = new Float32Array(simd.memory.buffer);
  heap.set(c.values);
  heap.set(a.values, atA);
  heap.set(b.values, atB);
  const inBytes = (...counts: number[]) => counts.map((count) => count * FLOAT_BYTES);
  simd.run(...inBytes(0, atA, atB), rows, a.columns, columns, ...inBytes(...stridesOf(a), c.columns));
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
