import { allFinite } from "../../floats.ts";
import type { ShardId } from "../../ids.ts";
import type { Scratch } from "../../learning/scratch.ts";
import { sum } from "../../lists.ts";
import { deriveSeed } from "../../random.ts";
import { ErrorFeedback } from "../../wire/low-rank/error-feedback.ts";
import type { RunCodecs } from "../codecs.ts";
import type { Message, Setup } from "../protocol.ts";
import type { Masker } from "./masker.ts";
import type { RoundOrder } from "./round-task.ts";
import type { ShardGradient } from "./shard-gradient.ts";

export type SlotRequest = Message<"encode">["slots"][number];

/** An uncoded reply is its own row of R. */
const UNCODED_ROW = [1];

/** Makes the bytes of a slot's vector from the shards' gradients. */
export class ReplyEncoder {
  /** Only a low-rank codec leaves out enough to need it. */
  readonly feedback?: ErrorFeedback;

  constructor(
    private readonly setup: Setup,
    private readonly codecs: RunCodecs,
    private readonly scratch: Scratch,
    private readonly masker: Masker | undefined,
    earlierResidual?: Float32Array,
  ) {
    if (!setup.ranks) return;
    const length = setup.m * codecs.layout.blockLength;
    this.feedback = new ErrorFeedback(
      codecs.up,
      earlierResidual?.length === length ? earlierResidual : new Float32Array(length),
    );
  }

  /** The bytes are valid until the next call. There are none if the rules of a secure sum forbid them. */
  encode(
    { id, terms, row = UNCODED_ROW }: SlotRequest,
    results: ReadonlyMap<ShardId, ShardGradient>,
    order: Pick<RoundOrder, "roundId" | "round" | "attempt" | "sum">,
  ): { payload?: Uint8Array; omitted?: number; finite: boolean } {
    const { scratch, codecs, feedback, masker } = this;
    const { blockLength } = codecs.layout;
    const vector = scratch.floats("reply", blockLength);
    const sums = feedback ? vector.fill(0) : scratch.zeros("sum", blockLength);
    codecs.layout.combine(terms, new Map(Array.from(results, ([shard, { gradient }]) => [shard, gradient])), sums);
    if (sums !== vector) vector.set(sums);
    const finite = allFinite(vector);
    const seed = deriveSeed(this.setup.seed, "reply", order.round, id);
    if (masker) {
      const loss = sum(terms.map(({ shard, coefficients: [share] }) => share * (results.get(shard)?.loss ?? 0)));
      const part = { vector, loss, seed, shards: terms.map(({ shard }) => shard) };
      return { finite, payload: finite && order.sum ? masker.mask(part, order.sum, order) : undefined };
    }
    if (!feedback) return { finite, payload: codecs.up.encode(vector, seed) };
    const { payload, error } = feedback.encode(vector, { id, row }, seed);
    return { finite, payload, omitted: Number(error.toFixed(3)) };
  }
}
