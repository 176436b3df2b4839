import type { RoundId, RunId, ShardId } from "../../ids.ts";
import { toFixedPoint } from "../../trust/fixed-point.ts";
import type { Key } from "../../trust/keys.ts";
import { LEAST_OWNERS, MaskKeys } from "../../trust/masks.ts";
import type { Message, SumTerms } from "../protocol.ts";

type Attempt = Pick<Message<"round">, "roundId" | "round" | "attempt">;

/** A sender's side of secure sums. It keeps their rules whatever the coordinator asks. */
export class Masker {
  private readonly keys = new MaskKeys();
  readonly publicKey = this.keys.publicKey;
  private masked?: Attempt & { ownMask: Key };
  private revealed?: Attempt;

  constructor(private readonly runId: RunId) {}

  /** Nothing if it has sent for this attempt or revealed in this round, or if the sum has too few owners. */
  mask(
    part: { vector: ArrayLike<number>; loss: number; shards: readonly ShardId[]; seed: number },
    sum: SumTerms,
    attempt: Attempt,
  ): Uint8Array | undefined {
    const { roundId, round } = attempt;
    const keys = sum.senders.map(({ key }) => key);
    const all = sum.senders.flatMap(({ shards }) => shards);
    const isListed = sum.senders.find(({ key }) => key === this.publicKey)?.shards.join() === part.shards.join();
    const isSound =
      new Set(keys).size === keys.length && new Set(all).size === all.length && all.length >= LEAST_OWNERS;
    const isNew = roundId > (this.masked?.roundId ?? -1) && round > (this.revealed?.round ?? 0);
    if (!isListed || !isSound || !isNew) return undefined;
    const bytes = toFixedPoint(part.vector, part.loss, sum, part.seed);
    const ownMask = this.keys.mask(bytes, sum, keys, [this.runId, round, attempt.attempt, roundId].join());
    this.masked = { roundId, round, attempt: attempt.attempt, ownMask };
    return bytes;
  }

  /** Only for its latest attempt, and it sends for no later one of that round. So a round has one sum at most. */
  reveal(roundId: RoundId): Key | undefined {
    const { masked } = this;
    if (masked?.roundId !== roundId) return undefined;
    this.revealed = masked;
    return masked.ownMask;
  }
}
