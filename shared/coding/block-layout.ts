import { sum } from "../lists.ts";
import { addReply, blockLength, combineBlocks, type Sums, type Term } from "./blocks.ts";

/** A stretch of a vector. With `columns` it is a matrix, row after row. */
export interface Segment {
  readonly length: number;
  readonly columns?: number;
}

/**
 * Where a gradient is cut into its m blocks. Each segment is cut by itself, and a matrix between rows, so that a
 * combination of blocks is again a list of matrices. With one segment, these are the paper's blocks.
 */
export class BlockLayout {
  /** Of one block, with its padding. */
  readonly blockSegments: readonly Segment[];
  readonly blockLength: number;

  constructor(
    private readonly segments: readonly Segment[],
    m: number,
  ) {
    this.blockSegments = segments.map(({ length, columns }) => {
      const unit = columns ?? 1;
      return { length: unit * blockLength(length / unit, m), columns };
    });
    this.blockLength = sum(this.blockSegments.map(({ length }) => length));
  }

  /** Adds Σ coefficient × block to `total`, which is a block long. */
  combine<Shard extends number>(
    terms: readonly Term<Shard>[],
    gradients: ReadonlyMap<Shard, Float32Array>,
    total: Sums,
  ): void {
    for (const { inGradient, inBlock } of this.ranges()) {
      combineBlocks(terms, (shard) => gradients.get(shard)?.subarray(...inGradient), total.subarray(...inBlock));
    }
  }

  /** Adds `factors[u]` times the reply to block u of the gradient. */
  addReply(gradient: Sums, reply: Float32Array, factors: readonly number[]): void {
    for (const { inGradient, inBlock } of this.ranges()) {
      addReply(gradient.subarray(...inGradient), reply.subarray(...inBlock), factors);
    }
  }

  private ranges() {
    let [gradientEnd, blockEnd] = [0, 0];
    return this.segments.map(({ length }, at) => ({
      inGradient: [gradientEnd, (gradientEnd += length)] as const,
      inBlock: [blockEnd, (blockEnd += this.blockSegments[at].length)] as const,
    }));
  }
}
