import type { ShardId } from "../../../ids.ts";
import { PROJECTIONS } from "../../../trust/projections.ts";
import { FLOAT32 } from "../../../wire/codec.ts";
import type { Answer } from "../inquiry.ts";
import { type DecodedRound, isFinite, type Reply } from "../round-result.ts";
import type { Seat } from "../seat.ts";
import { type Claim, mismatchOf } from "./claims.ts";

/** What the holders of one round's shards have said of them. */
export class Testimony {
  /** Those that would reach the model. */
  readonly replies: Reply[];
  readonly shards: ShardId[];
  /** The seats whose projections were not even numbers of the right count. */
  readonly garbled = new Set<Seat>();
  private readonly asked = new Map<ShardId, Seat[]>();
  private readonly claims = new Map<ShardId, Map<Seat, Claim>>();

  constructor(
    private readonly round: DecodedRound,
    private readonly m: number,
    readonly usualScale: number,
  ) {
    this.replies = [...round.replies.values()].filter(({ slot }) => round.decoding.factors.has(slot.id));
    this.shards = [...new Set(this.replies.flatMap(({ slot }) => slot.terms.map(({ shard }) => shard)))];
  }

  finishersOf(shard: ShardId): Seat[] {
    return this.round.reports.filter((report) => report.shard === shard && isFinite(report)).map(({ seat }) => seat);
  }

  /** Notes who is asked about each shard, and returns the shards that each of them is asked about. */
  summon(witnessesOf: (shard: ShardId) => Seat[]): Map<Seat, ShardId[]> {
    const questions = new Map<Seat, ShardId[]>();
    for (const shard of this.shards) {
      this.asked.set(shard, witnessesOf(shard));
      for (const seat of this.asked.get(shard) ?? []) questions.set(seat, [...(questions.get(seat) ?? []), shard]);
    }
    return questions;
  }

  hear(seat: Seat, answer: Answer): void {
    if (answer.type !== "projections" || !this.awaitedFor(answer.shard).includes(seat)) return;
    const { shard, payload } = answer;
    const projections = new Float32Array(this.m * PROJECTIONS);
    if (payload.length !== projections.byteLength || !FLOAT32.addTo(projections, payload).every(Number.isFinite)) {
      return void this.garbled.add(seat);
    }
    // A holder that finished after the round had closed has reported no length.
    const { norm } = this.round.reports.find((report) => report.seat === seat && report.shard === shard) ?? {};
    this.claims.set(shard, new Map(this.claims.get(shard)).set(seat, { projections, norm }));
  }

  claimsOn(shard: ShardId): ReadonlyMap<Seat, Claim> {
    return this.claims.get(shard) ?? new Map();
  }

  /** Those that were asked, have not answered and still may. */
  awaitedFor(shard: ShardId): Seat[] {
    return (this.asked.get(shard) ?? []).filter(
      (seat) => seat.live && !this.claimsOn(shard).has(seat) && !this.garbled.has(seat),
    );
  }

  /** The senders that have not answered for every shard in their vectors. */
  get silentSenders(): Seat[] {
    const unanswered = this.replies.filter(({ seat, slot }) =>
      slot.terms.some(({ shard }) => !this.claimsOn(shard).has(seat)),
    );
    return [...new Set(unanswered.map(({ seat }) => seat))];
  }

  isDisputed(shard: ShardId): boolean {
    const [first, ...others] = this.claimsOn(shard).values();
    return others.some((claim) => mismatchOf(first, claim, this.usualScale));
  }

  /** The claim with which more than half of the answers agree. */
  majorityOn(shard: ShardId): Claim | undefined {
    const claims = [...this.claimsOn(shard).values()];
    return claims.find(
      (claim) => 2 * claims.filter((other) => !mismatchOf(claim, other, this.usualScale)).length > claims.length,
    );
  }
}
