// Two ways to find the truth about a round's shards, once their holders have been challenged.
import { underCeiling } from "../../../coding/rounds/deadline.ts";
import type { ShardId } from "../../../ids.ts";
import { median } from "../../../lists.ts";
import { shuffled } from "../../../random.ts";
import { secretRandom } from "../../../trust/keys.ts";
import type { Projector } from "../../../trust/projections.ts";
import type { Inquiry } from "../inquiry.ts";
import type { DecodedRound } from "../round-result.ts";
import type { Seat } from "../seat.ts";
import type { Seating } from "../seating.ts";
import type { Auditor } from "./auditor.ts";
import { type Claim, mismatchOf } from "./claims.ts";
import type { Suspicion } from "./suspicion.ts";
import type { Testimony } from "./testimony.ts";

/** One shard in so many is recomputed in each round although its holders agree. */
const SHARDS_PER_AUDIT = 8;
/** An answer is waited for this long, as a multiple of the round so far. */
const ANSWER = { rounds: 4, slackMs: 250 };
/** A second holder, which may have yet to compute, gets this many times a usual shard's time. */
const WITNESS = { shards: 2, rounds: 0.5, slackMs: 25 };

export interface Hearing {
  readonly round: DecodedRound;
  readonly testimony: Testimony;
  readonly projector: Projector;
  readonly suspicion: Suspicion;
}

export interface Arbiter {
  /** Whom to challenge about a shard. */
  witnessesOf(shard: ShardId, hearing: Hearing): Seat[];
  /** Waits for their answers. A shard that is left out of the result is in a dispute that could not be settled. */
  settle(hearing: Hearing): Promise<Map<ShardId, Claim>>;
}

/** For dealt shards: the coordinator computes any shard that no two unsuspected holders agree on, and some that they do. */
export function byAudit(auditor: Auditor, inquiry: Inquiry): Arbiter {
  return {
    witnessesOf: (shard, { testimony }) => testimony.finishersOf(shard),
    async settle({ round, testimony, projector, suspicion }) {
      const { shards } = testimony;
      const audits = new Map<ShardId, Promise<Claim>>();
      const audit = (shard: ShardId) => audits.set(shard, audits.get(shard) ?? auditor.claimOn(shard, projector));
      const isDoubtful = (seats: readonly Seat[]) =>
        seats.length < 2 || seats.some(({ device }) => suspicion.suspects(device));
      shards.filter((shard) => isDoubtful(testimony.finishersOf(shard))).forEach(audit);
      const others = shuffled(
        shards.filter((shard) => !audits.has(shard)),
        secretRandom,
      );
      others.slice(0, Math.ceil(shards.length / SHARDS_PER_AUDIT)).forEach(audit);

      const isHeard = (shard: ShardId) => audits.has(shard) || isWitnessed(shard, testimony);
      await Promise.all([
        inquiry.until(() => haveAnswered(testimony) && shards.every(isHeard), answerWait(round)),
        ...audits.values(),
      ]);
      shards.filter((shard) => testimony.claimsOn(shard).size < 2 || testimony.isDisputed(shard)).forEach(audit);
      const truthOf = async (shard: ShardId) =>
        [shard, await (audits.get(shard) ?? [...testimony.claimsOn(shard).values()][0])] as const;
      return new Map(await Promise.all(shards.map(truthOf)));
    },
  };
}

/** For devices' own shards, whose rows the coordinator lacks: the majority of holders decides, and then the owner. */
export function byHolders(seating: Seating, inquiry: Inquiry): Arbiter {
  return {
    witnessesOf: (shard, { round }) =>
      seating.live.filter(({ id }) => round.traces.some(({ seat, queue }) => seat === id && queue.includes(shard))),
    async settle({ round, testimony, suspicion }) {
      const { shards, usualScale } = testimony;
      await inquiry.until(() => haveAnswered(testimony), answerWait(round));
      await inquiry.until(() => shards.every((shard) => isWitnessed(shard, testimony)), witnessWait(round));
      const isOpen = (shard: ShardId) => testimony.isDisputed(shard) && testimony.awaitedFor(shard).length > 0;
      await inquiry.until(() => !shards.some(isOpen), answerWait(round));

      // A device's shard has the number of its seat.
      const ownerOf = (shard: ShardId) => [...testimony.claimsOn(shard)].find(([{ id }]) => Number(id) === shard);
      const truths = new Map(
        shards.flatMap((shard) => {
          const truth = testimony.majorityOn(shard) ?? ownerOf(shard)?.[1];
          return truth ? [[shard, truth] as const] : [];
        }),
      );
      // An owner's word alone counts for nothing if it is itself contradicted, or a liar could accuse its holder.
      const isContradicted = (seat: Seat) =>
        [...truths].some(([shard, truth]) => {
          const claim = testimony.claimsOn(shard).get(seat);
          return claim && mismatchOf(claim, truth, usualScale);
        });
      const unsettled = shards.filter((shard) => {
        const [owner] = testimony.majorityOn(shard) ? [] : (ownerOf(shard) ?? []);
        return owner && (suspicion.suspects(owner.device) || isContradicted(owner));
      });
      for (const shard of unsettled) truths.delete(shard);
      return truths;
    },
  };
}

function haveAnswered({ silentSenders, garbled }: Testimony): boolean {
  return silentSenders.every((seat) => !seat.live || garbled.has(seat));
}

function isWitnessed(shard: ShardId, testimony: Testimony): boolean {
  return testimony.claimsOn(shard).size >= 2 || testimony.awaitedFor(shard).length === 0;
}

function elapsedIn({ traces }: DecodedRound): number {
  return Math.max(...traces.map(({ answeredAt }) => answeredAt ?? 0));
}

function answerWait(round: DecodedRound): number {
  return underCeiling(ANSWER.slackMs + ANSWER.rounds * elapsedIn(round), 0);
}

function witnessWait(round: DecodedRound): number {
  const shardMs = median(round.traces.flatMap(({ finished }) => finished.map(({ ms }) => ms)));
  return underCeiling(WITNESS.slackMs + Math.max(WITNESS.shards * shardMs, WITNESS.rounds * elapsedIn(round)), 0);
}
