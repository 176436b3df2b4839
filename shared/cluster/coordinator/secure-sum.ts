import { withDoubts } from "../../coding/adaptive/patience.ts";
import { coverage, type PolicyMemory, type Slot } from "../../coding/rounds/policy.ts";
import { sum } from "../../lists.ts";
import { addWrapping, type FixedPoint, fixedPointBytes, fromFixedPoint } from "../../trust/fixed-point.ts";
import type { Key } from "../../trust/keys.ts";
import { addMask, MaskKeys } from "../../trust/masks.ts";
import type { Emit } from "../events.ts";
import type { SumTerms } from "../protocol.ts";
import type { Aggregator } from "./aggregator.ts";
import { Exclusions } from "./exclusions.ts";
import type { Answer, Inquiry } from "./inquiry.ts";
import type { DecodedRound } from "./round-result.ts";
import type { Seat } from "./seat.ts";
import type { Seating } from "./seating.ts";
import { because, type ReplyValidator, type Validator } from "./validator.ts";

/** The largest value that a sum can hold, as a multiple of recent sums' largest. */
const HEADROOM = { 16: 16, 32: 4096 };
/** Before any sum is known. */
const FIRST_PEAK = 0.25;
const LEAST_PEAK = 1e-9;
/** A large sum is remembered for some dozens of rounds. */
const PEAK_DECAY = 0.97;
/** Sums in a row that do not add up, each with far more room than the last. */
const MOST_FAILURES = 4;
/** A missing key costs the round, so a sender that is in touch is given long. */
const REVEAL_MS = 15_000;
const NO_VECTOR = new Float32Array();

/** The gradient is the sum itself. */
export const SUM_AGGREGATOR: Aggregator = { aggregate: ({ sum }) => sum?.gradient };

/** The coordinator's side of secure sums: it sets their terms, and takes the masks off once every vector is here. */
export class SecureSum {
  private format: FixedPoint = { bits: 32, step: 1 };
  private failures = 0;
  private readonly exclusions = new Exclusions();
  private readonly ownKeys = new MaskKeys();

  constructor(
    private readonly seating: Seating,
    private readonly inquiry: Inquiry,
    private readonly emit: Emit,
  ) {}

  /** With a bad key, one device would make every sender beside it fail. */
  accepts(publicKey: Key | undefined, seat: Seat): boolean {
    if (!publicKey || this.seating.seats.some((other) => other !== seat && other.publicKey === publicKey)) return false;
    try {
      return Boolean(this.ownKeys.sharedWith(publicKey));
    } catch {
      return false;
    }
  }

  /** 16 bits are enough once it is known how large a sum is. */
  begin(slots: readonly Slot[], { peak }: PolicyMemory): SumTerms {
    const bits = peak === undefined || this.failures > 0 || this.seating.setup.precision === "float32" ? 32 : 16;
    const most = (peak ?? FIRST_PEAK) * HEADROOM[bits] ** Math.max(1, this.failures);
    this.format = { bits, step: most / 2 ** (bits - 1) };
    const keys = new Map(this.seating.seats.map(({ id, publicKey }) => [id, publicKey]));
    const senders = slots.map(({ seat, terms }) => ({
      key: keys.get(seat) ?? "",
      shards: terms.map(({ shard }) => shard),
    }));
    return { senders, ...this.format };
  }

  /** A masked vector says nothing by itself, so it counts as an empty one. Nothing means that it has the wrong length. */
  admit({ length }: Uint8Array): Float32Array | undefined {
    return length === fixedPointBytes(this.seating.setup.parameters, this.format) ? NO_VECTOR : undefined;
  }

  /** An attempt that lacks a vector is played again without its sender. Once keys have been asked for, none ever is. */
  wrap(inner: ReplyValidator): Validator {
    return {
      validate: async (result, usualScale) => {
        const { exclusions, seating } = this;
        const validation = inner.validate(result, usualScale);
        const { accepted } = validation;
        exclusions.begin(result);
        const missing = result.slots.filter(({ id }) => !result.replies.has(id));
        for (const seat of seating.seats)
          if (missing.some((slot) => slot.seat === seat.id) && result.decoding) exclusions.add(seat);
        // A sender that has gone since cannot reveal its key, and nothing is lost yet by trying without it.
        const isWhole = missing.length === 0 && [...result.replies.values()].every(({ seat }) => seat.live);
        if (!accepted || !isWhole)
          return { ...validation, accepted: undefined, avoid: exclusions.with(validation.avoid) };

        const { round, silent } = await this.unmask(accepted);
        if (this.inquiry.cutShort) return { ...validation, accepted: undefined };
        return {
          ...validation,
          accepted: round,
          workers: new Map([...validation.workers, ...because(silent, "it did not take its mask off a secure sum")]),
          weights: !round.sum ? "doubtful" : seating.setup.protection.privacy ? "good" : inner.judge(round.sum.loss),
        };
      },
    };
  }

  private async unmask(masked: DecodedRound): Promise<{ round: DecodedRound; silent: Seat[] }> {
    const { inquiry } = this;
    const senders = Array.from(masked.replies.values(), ({ seat }) => seat);
    const keys = new Map<Seat, Key>();
    const onAnswer = (seat: Seat, answer: Answer) =>
      answer.type === "reveal" && senders.includes(seat) && keys.set(seat, answer.key);
    const missing = () => senders.filter((seat) => !keys.has(seat));
    const { round } = await inquiry.about(masked, onAnswer, () => {
      for (const seat of senders) inquiry.ask(seat, { type: "unmask", roundId: masked.id });
      return inquiry.until(() => missing().every((seat) => !seat.live), REVEAL_MS);
    });
    const absent = missing();
    if (absent.length === 0 || inquiry.cutShort)
      return { round: absent.length === 0 ? this.add(round, [...keys.values()]) : round, silent: [] };
    const names = this.seating.namesIn(absent.map(({ id }) => id));
    return { round: this.lose(round, `no key came from ${names}`), silent: absent.filter(({ live }) => live) };
  }

  private add(round: DecodedRound, keys: readonly Key[]): DecodedRound {
    const { format } = this;
    const { replies, shares, decoding } = round;
    const total = new Uint8Array(fixedPointBytes(this.seating.setup.parameters, format));
    for (const { payload } of replies.values()) addWrapping(total, payload, format);
    for (const key of keys) addMask(total, format, key, -1);
    const found = fromFixedPoint(total, format);
    this.failures = found ? 0 : this.failures + 1;
    if (this.failures >= MOST_FAILURES) {
      throw new Error(
        `${MOST_FAILURES} secure sums in a row did not add up. A device may be sending wrong vectors, which --verify can find.`,
      );
    }
    if (!found) return this.lose(round, "its sum was too large for its numbers, or had a wrong vector in it");

    const { vector: gradient } = found;
    const [[factor]] = decoding.factors.values();
    let peak = Math.max(LEAST_PEAK, PEAK_DECAY * (decoding.memory.peak ?? 0));
    for (let at = 0; at < gradient.length; at++) {
      gradient[at] *= factor;
      peak = Math.max(peak, Math.abs(gradient[at]));
    }
    const loss = this.seating.setup.protection.privacy ? NaN : found.loss / coverage(shares, decoding.shardErrors, 1);
    const doubts = withDoubts(
      decoding.memory.doubts,
      this.exclusions.seats.map(({ id }) => id),
    );
    return {
      ...round,
      sum: { gradient, loss },
      decoding: { ...decoding, memory: { ...decoding.memory, doubts, peak } },
    };
  }

  private lose(round: DecodedRound, reason: string): DecodedRound {
    this.emit({ type: "notice", message: `Round ${round.round} took no step: ${reason}.` });
    const shardErrors = round.shares.map((share) => Number(share > 0));
    const decoding = { ...round.decoding, factors: new Map(), shardErrors, error: sum(shardErrors) };
    return { ...round, replies: new Map(), decoding, sum: null };
  }
}
