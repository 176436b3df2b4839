import { lowerMedian } from "../../coding/lists.ts";
import type { Replies } from "./replies.ts";
import type { Seat } from "./seat.ts";

/** A reply is wild at this many times both its peers' size and the largest usual size so far. */
const WILD_SCALE = 100;
/** Rounds in a row with values that are not finite, while the others' are. The first may be a GPU that then gives way. */
const MOST_OVERFLOWS = 3;
/** As multiples of the first round's loss, or of 1 if that is less. */
const LOSS = { good: 2, diverged: 100 };

export interface Ruling {
  /** The seats to set aside, each with the reason. */
  readonly faults: Map<Seat, string>;
  /** Whether a wrong vector is among the answers, so that the round must be played again. */
  readonly spoiled: boolean;
  readonly weights: "good" | "doubtful" | "diverged";
  readonly usualScale: number;
}

/** Tells a worker that computes garbage from weights that have diverged: the first differs from its peers. */
export class Referee {
  private readonly overflows = new Map<Seat, number>();

  constructor(private firstLoss: number | undefined) {}

  judge(replies: Replies, liveSeats: number, usualScale: number): Ruling {
    const { scales, overflowed, malformed, typicalLoss } = replies;
    const faults = new Map([...malformed].map((seat) => [seat, "its reply has the wrong length"]));
    const wild = [...scales].filter(([seat, scale]) => {
      if (scale <= WILD_SCALE * usualScale) return false;
      const others = [...scales].filter(([other]) => other !== seat).map(([, size]) => size);
      const reference = Math.max(usualScale, lowerMedian(others));
      return reference > 0 && scale > WILD_SCALE * reference;
    });
    for (const [seat] of wild) faults.set(seat, `its replies are over ${WILD_SCALE} times as large as is usual`);

    for (const seat of scales.keys()) if (!overflowed.has(seat)) this.overflows.delete(seat);
    for (const seat of overflowed) {
      const count = (this.overflows.get(seat) ?? 0) + 1;
      this.overflows.set(seat, count);
      if (count >= MOST_OVERFLOWS) faults.set(seat, "it computes values that are not finite, where the others do not");
    }

    const unit = Math.max(1, this.firstLoss ?? typicalLoss);
    // One seat alone is no evidence against the weights, unless it is all that there is.
    const repeaters = [...overflowed].filter((seat) => this.overflows.get(seat) !== 1).length;
    const mostOverflowed = repeaters > replies.sound && repeaters >= Math.min(2, liveSeats);
    const diverged = mostOverflowed || typicalLoss > LOSS.diverged * unit;
    const spoiled = wild.length > 0;
    if (!spoiled && scales.size > 0) this.firstLoss ??= typicalLoss;
    return {
      faults,
      spoiled,
      weights: diverged ? "diverged" : typicalLoss <= LOSS.good * unit ? "good" : "doubtful",
      usualScale: spoiled ? usualScale : Math.max(usualScale, lowerMedian([...scales.values()])),
    };
  }
}
