import type { Matrix } from "ml-matrix";
import { requireResponders, shardCount } from "./checks.ts";
import { CodeError } from "./code-error.ts";
import { decode } from "./decode.ts";
import { range } from "./lists.ts";

/** The gradient of each shard, by shard number. Those of shards that a seat does not hold may be left out. */
export type ShardGradients = Readonly<Record<number, ArrayLike<number>>>;

/** What a seat sends: its column of B applied to the zero-padded blocks of its shards' gradients, ⌈d/m⌉ long. */
export function encodeReply(encoding: Matrix, m: number, seat: number, gradients: ShardGradients): Float64Array {
  requireResponders(encoding.columns, [seat]);
  return combineBlocks(encoding.getColumn(seat), shardCount(encoding, m), gradients);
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
  const blockLength = Math.ceil(length / m);
  const gradient = new Float64Array(length);
  for (const [seat, reply] of replies) {
    if (reply.length !== blockLength) {
      throw new CodeError(
        `Seat ${seat}'s reply must have ⌈${length}/${m}⌉ = ${blockLength} entries, not ${reply.length}.`,
      );
    }
    matrix.getRow(seat).forEach((weight, block) => {
      const start = block * blockLength;
      for (let at = start; at < Math.min(length, start + blockLength); at++) gradient[at] += weight * reply[at - start];
    });
  }
  return { gradient, error };
}

/** Z times a vector of mk coefficients, where column u·k + i of Z is block u of shard i's gradient. */
export function combineBlocks(coefficients: readonly number[], shards: number, gradients: ShardGradients) {
  const length = Object.values(gradients).at(0)?.length ?? 0;
  const total = new Float64Array(Math.ceil(length / (coefficients.length / shards)));
  for (const row of range(coefficients.length).filter((row) => coefficients[row] !== 0)) {
    const shard = row % shards;
    const gradient: ArrayLike<number> | undefined = gradients[shard];
    if (!gradient) throw new CodeError(`The gradient of shard ${shard} is needed, and is missing.`);
    if (gradient.length !== length) {
      throw new CodeError(`Shard ${shard}'s gradient has ${gradient.length} entries, but another has ${length}.`);
    }
    const start = Math.floor(row / shards) * total.length;
    const count = Math.min(total.length, length - start);
    const coefficient = coefficients[row];
    for (let at = 0; at < count; at++) total[at] += coefficient * gradient[start + at];
  }
  return total;
}
