import type { ShardId } from "../../../ids.ts";
import { drawKey } from "../../../trust/keys.ts";
import { Projector } from "../../../trust/projections.ts";
import type { Emit } from "../../events.ts";
import type { Setup } from "../../protocol.ts";
import { Exclusions } from "../exclusions.ts";
import type { Inquiry } from "../inquiry.ts";
import type { DecodedRound } from "../round-result.ts";
import type { Seat } from "../seat.ts";
import { because, type Validator } from "../validator.ts";
import type { Arbiter, Hearing } from "./arbiters.ts";
import { type Claim, exceedsClip, fitsClaims, mismatchOf } from "./claims.ts";
import { Suspicion } from "./suspicion.ts";
import { Testimony } from "./testimony.ts";

/** Challenges in a row that a sender in touch may leave unanswered. */
const MOST_SILENCES = 3;

interface VerifierOptions {
  readonly setup: Setup;
  readonly blockLength: number;
  readonly arbiter: Arbiter;
  readonly inquiry: Inquiry;
  readonly emit: Emit;
}

/** Checks every vector before it reaches the model, and has the round played again without whatever fails. */
export class Verifier {
  private readonly suspicion = new Suspicion();
  private readonly exclusions = new Exclusions();
  private readonly silences = new WeakMap<Seat, number>();
  /** A seat's part in a shard, by `pairOf`: those that this attempt may not use, and those doubted once in this round. */
  private readonly refused = new Set<string>();
  private readonly doubted = new Set<string>();

  constructor(private readonly options: VerifierOptions) {}

  wrap(inner: Validator): Validator {
    return {
      validate: async (result, usualScale) => {
        const { exclusions, options } = this;
        const validation = await inner.validate(result, usualScale);
        exclusions.begin(result);
        if (!validation.accepted) return { ...validation, avoid: exclusions.with(validation.avoid) };
        const { hearing, truths } = await this.challenge(validation.accepted, validation.usualScale);
        if (options.inquiry.cutShort) return { ...validation, accepted: undefined };

        const { round, testimony } = hearing;
        const liars = new Map<Seat, string>([...this.checkClaims(hearing, truths), ...this.checkVectors(hearing)]);
        const mute = this.checkSilences(testimony);
        for (const { id: seat, device } of liars.keys())
          options.emit({ type: "liar", round: round.round, seat, name: device.name });
        const isSound =
          testimony.silentSenders.length === 0 &&
          testimony.replies.every(
            ({ seat, slot }) =>
              !liars.has(seat) && slot.terms.every(({ shard }) => !this.refused.has(pairOf(seat, shard))),
          );
        if (isSound) this.doubted.clear();
        return {
          ...validation,
          accepted: isSound ? round : undefined,
          avoid: exclusions.with(),
          workers: new Map([
            ...validation.workers,
            ...because(mute, "it does not answer the checks of its vectors"),
            ...liars,
          ]),
        };
      },
    };
  }

  /** The key is drawn only now, so no vector can have been made to fit it. */
  private async challenge(accepted: DecodedRound, usualScale: number) {
    const { setup, blockLength, arbiter, inquiry } = this.options;
    const key = drawKey();
    const testimony = new Testimony(accepted, setup.m, usualScale);
    const hearing = {
      round: accepted,
      testimony,
      projector: new Projector(blockLength, key),
      suspicion: this.suspicion,
    };
    const { round, outcome: truths } = await inquiry.about(
      accepted,
      (seat, answer) => testimony.hear(seat, answer),
      () => {
        for (const [seat, shards] of testimony.summon((shard) => arbiter.witnessesOf(shard, hearing))) {
          inquiry.ask(seat, { type: "challenge", roundId: accepted.id, key, shards });
        }
        return arbiter.settle(hearing);
      },
    );
    this.refused.clear();
    return { hearing: { ...hearing, round }, truths };
  }

  private *checkClaims({ testimony }: Hearing, truths: ReadonlyMap<ShardId, Claim>): Generator<[Seat, string]> {
    const [heard, wrong] = [new Set<Seat>(), new Set<Seat>()];
    for (const shard of testimony.shards) {
      const truth = truths.get(shard);
      for (const [seat, claim] of testimony.claimsOn(shard)) {
        heard.add(seat);
        if (exceedsClip(claim, this.options.setup.clip))
          yield [seat, "it lied: its gradient is longer than the clip allows"];
        const mismatch = truth && mismatchOf(claim, truth, testimony.usualScale);
        if (truth && !mismatch) continue;
        wrong.add(seat);
        // A seat is asked again only if the round could not do without it. Unless it is grossly wrong, it is then believed.
        const name = pairOf(seat, shard);
        if (mismatch !== "gross" && this.doubted.has(name)) continue;
        this.doubted.add(name);
        this.refused.add(name);
        this.exclusions.add(seat, [shard]);
        if (mismatch && this.suspicion.strike(seat.device, mismatch))
          yield [seat, `it lied about the gradient of shard ${shard}`];
      }
    }
    for (const seat of heard) if (!wrong.has(seat)) this.suspicion.forgive(seat.device);
  }

  private *checkVectors({ testimony, projector }: Hearing): Generator<[Seat, string]> {
    const { silentSenders, garbled, replies } = testimony;
    yield* because(garbled, "it lied: its projections are not those of any gradient");
    for (const reply of replies.filter(({ seat }) => !silentSenders.includes(seat))) {
      const claimOf = (shard: ShardId) => testimony.claimsOn(shard).get(reply.seat) as Claim;
      if (fitsClaims(reply, claimOf, projector, this.options.setup.precision)) continue;
      yield [reply.seat, "it lied: its vector is not the gradient that it vouched for"];
    }
  }

  /** An unchecked vector is not used. Returns the senders that keep it so. */
  private checkSilences({ replies, silentSenders }: Testimony): Seat[] {
    for (const { seat } of replies) if (!silentSenders.includes(seat)) this.silences.delete(seat);
    for (const seat of silentSenders) {
      this.exclusions.add(seat);
      if (seat.live) this.silences.set(seat, (this.silences.get(seat) ?? 0) + 1);
    }
    return silentSenders.filter((seat) => (this.silences.get(seat) ?? 0) >= MOST_SILENCES);
  }
}

function pairOf({ id }: Seat, shard: ShardId): string {
  return `${id} ${shard}`;
}
