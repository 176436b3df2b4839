import assert from "node:assert/strict";
import { median, range } from "../shared/lists.ts";
import { type Matrix, multiplyAdd, multiplyAddInScript, transpose } from "../shared/simd/multiply-add.ts";
import { randomDirections as randomMatrix, zeros } from "../shared/wire/low-rank/power-step.ts";
import { DEFAULT_RANKS } from "../shared/wire/low-rank/ranks.ts";
import type { Effort } from "./effort.ts";
import { printTable, times } from "./markdown.ts";

/** The default model's first layer. */
const [ROWS, COLUMNS] = [784, 128];
const CALLS = { full: 200, quick: 3 };

/** The low-rank codec's three products, in wasm SIMD and in the JavaScript that a device without it runs. */
export function benchKernel({ quick }: Effort): void {
  const matrix = randomMatrix(ROWS, COLUMNS, 1);
  const calls = CALLS[quick ? "quick" : "full"];
  const rows = [DEFAULT_RANKS.up, DEFAULT_RANKS.down].flatMap((rank) => {
    const left = randomMatrix(rank, ROWS, 2);
    const products: [string, Matrix, Matrix][] = [
      ["M·Q", matrix, randomMatrix(COLUMNS, rank, 3)],
      ["Pᵀ·M", left, matrix],
      ["P·Qᵀ", transpose(left), randomMatrix(rank, COLUMNS, 3)],
    ];
    return products.map(([name, a, b]) => {
      const [simd, script] = [multiplyAdd, multiplyAddInScript].map((multiply) => {
        const sums = zeros(a.rows, b.columns);
        return { sums, ms: median(range(calls).map(() => msOf(() => multiply(sums, a, b)))) };
      });
      assert.deepEqual(simd.sums, script.sums, "The two ways give different bits.");
      return {
        Product: name,
        Rank: rank,
        "JavaScript, ms": script.ms.toFixed(3),
        "wasm SIMD, ms": simd.ms.toFixed(3),
        "Times as fast": times(script.ms / simd.ms),
      };
    });
  });
  printTable(
    `The codec's products on a ${ROWS} × ${COLUMNS} matrix`,
    rows,
    `Medians over ${calls} calls in Node, with the copies into and out of wasm. Both give the same bits.`,
  );
}

function msOf(work: () => void): number {
  const began = performance.now();
  work();
  return performance.now() - began;
}
