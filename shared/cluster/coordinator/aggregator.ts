import type { BlockLayout } from "../../coding/block-layout.ts";
import type { Sums } from "../../coding/blocks.ts";
import { allFinite } from "../../floats.ts";
import { messageOf } from "../../input-error.ts";
import type { Setup } from "../protocol.ts";
import type { DecodedRound } from "./round-result.ts";

/** Replies in, gradient out. */
export interface Aggregator {
  /** The mean gradient over all rows, as far as the round tells it. It is valid until the next call. A lost round has none. */
  aggregate(round: DecodedRound): Float32Array | undefined;
}

/** Returns the gradient to step with. It may change the one that it is given. Rounds count from 1. */
export type GradientTransform = (gradient: Float32Array, round: number) => Float32Array;

/** Block u of the gradient is Σ factors[slot][u] × vector[slot]. */
export class DecodingAggregator implements Aggregator {
  private readonly total: Sums;
  private readonly gradient: Float32Array;

  constructor(
    { parameters, ranks }: Setup,
    private readonly layout: BlockLayout,
  ) {
    this.gradient = new Float32Array(parameters);
    // Low-rank replies are decoded by unit rows, which amplify nothing.
    this.total = ranks ? this.gradient : new Float64Array(parameters);
  }

  aggregate({ replies, decoding }: DecodedRound): Float32Array {
    const { total, gradient } = this;
    total.fill(0);
    for (const [slot, factors] of decoding.factors) {
      const reply = replies.get(slot);
      if (reply) this.layout.addReply(total, reply.vector, factors);
    }
    if (total !== gradient) gradient.set(total);
    return gradient;
  }
}

/** The transform gets a copy, which it may keep. If it throws or returns no gradient, the step is not taken. */
export function withTransform(inner: Aggregator, transform: GradientTransform): Aggregator {
  return {
    aggregate(result) {
      const gradient = inner.aggregate(result);
      if (!gradient) return undefined;
      try {
        return checked(transform(gradient.slice(), result.round), gradient.length);
      } catch (cause) {
        throw new Error(`transformGradient failed in round ${result.round}: ${messageOf(cause)}`, { cause });
      }
    },
  };
}

function checked(returned: unknown, length: number): Float32Array {
  if (!(returned instanceof Float32Array)) throw new Error("it must return a Float32Array.");
  if (returned.length !== length) throw new Error(`it returned ${returned.length} values for ${length} weights.`);
  if (!allFinite(returned)) throw new Error("it returned a value that is not finite.");
  return returned;
}
