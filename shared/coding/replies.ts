import type { Matrix } from "ml-matrix";
import { range } from "../lists.ts";
import { addReply, blockLength, combineBlocks } from "./blocks.ts";
import { requireResponders, shardCount } from "./checks.ts";
import { CodeError } from "./code-error.ts";
import { decode } from "./decode.ts";

/** The gradient of each shard, by shard number. Those of shards that a seat does not hold may be left out. */
export type ShardGradients = Readonly<Record<number, ArrayLike<number>>>;

/** What a seat sends: its column of B applied to the zero-padded blocks of its shards' gradients, ⌈d/m⌉ long. */
export function encodeReply(encoding: Matrix, m: number, seat: number, gradients: ShardGradients): Float64Array {
  requireResponders(encoding.columns, [seat]);
  return applyColumn(encoding.getColumn(seat), shardCount(encoding, m), gradients);
}

/** The estimate of the sum of all shards' gradients, `length` long, from the replies of the seats that answered. */
export function decodeReplies(
  encoding: Matrix,
  m: number,
  replies: ReadonlyMap<number, ArrayLike<number>>,
  length: number,
): { gradient: Float64Array; error: number } {
  shardCount(encoding, m);
  requireResponders(encoding.columns, [...replies.keys()]);
  const { matrix, error } = decode(encoding, m, [...replies.keys()]);
  const expected = blockLength(length, m);
  const gradient = new Float64Array(length);
  for (const [seat, reply] of replies) {
    if (reply.length !== expected) {
      throw new CodeError(
        `Seat ${seat}'s reply must have ⌈${length}/${m}⌉ = ${expected} entries, not ${reply.length}.`,
      );
    }
    addReply(gradient, reply, matrix.getRow(seat));
  }
  return { gradient, error };
}

/** Z times a vector of mk coefficients, where column u·k + i of Z is block u of shard i's gradient. */
export function applyColumn(column: readonly number[], shards: number, gradients: ShardGradients): Float64Array {
  const m = column.length / shards;
  const length = Object.values(gradients).at(0)?.length ?? 0;
  const terms = range(shards)
    .map((shard) => ({ shard, coefficients: range(m).map((block) => column[block * shards + shard]) }))
    .filter(({ coefficients }) => coefficients.some((coefficient) => coefficient !== 0));
  function gradientOf(shard: number): ArrayLike<number> | undefined {
    const gradient: ArrayLike<number> | undefined = gradients[shard];
    if (!gradient || gradient.length === length) return gradient;
    throw new CodeError(`Shard ${shard}'s gradient has ${gradient.length} entries, but another has ${length}.`);
  }
  return combineBlocks(terms, gradientOf, new Float64Array(blockLength(length, m)));
}
