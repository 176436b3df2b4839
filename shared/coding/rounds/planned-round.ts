import type { SeatId, ShardId } from "../../ids.ts";
import { median, range, sum } from "../../lists.ts";
import { afterPlannedRound, NO_PLANNING, type Plan } from "../adaptive/plan.ts";
import { type SlotRequest, SlotRequests } from "../adaptive/slot-requests.ts";
import { shardTimer, updateSpeeds } from "../adaptive/speeds.ts";
import type { Code } from "../code.ts";
import { closingTime, lastChance, learnedDeadline } from "./deadline.ts";
import {
  type Decision,
  type RoundContext,
  type RoundDecoding,
  type RoundPolicy,
  type RoundProgress,
  ROUNDS_REMEMBERED,
} from "./policy.ts";

/** A substitute is given up to this many times as long to compute as the plan gave its busiest leader. */
const SUBSTITUTE_PLANS = 3;
/** A shard with more of Err than this has lost a block. */
const MISSED = 0.5;

/**
 * An adaptive round in which each shard is computed once. The weights go out with the requests, and each leader sends
 * all m blocks of its shards, so a round takes one message each way. Other holders compute only what is overdue.
 * A request's `dueAt` is when its shards should be finished, before any allowance for the network.
 */
export class PlannedRound implements RoundPolicy {
  private readonly requests: SlotRequests;
  private readonly shardMs: (seat: SeatId) => number;
  /** Each seat that takes part, and the shards that it has been asked for. */
  private readonly asked = new Map<SeatId, Set<ShardId>>();
  private begun = false;
  private deadline: number | null = null;

  constructor(
    private readonly code: Code,
    private readonly context: RoundContext,
    private readonly plan: Plan,
  ) {
    this.requests = new SlotRequests(code.m, context.shares);
    this.shardMs = shardTimer(context.memory.speeds);
    for (const [seat, shards] of plan.leaders) {
      this.asked.set(seat, new Set(shards));
      for (const block of range(code.m)) {
        const row = range(code.m).map((other) => Number(other === block));
        const terms = shards.map((shard) => ({ shard, coefficients: row }));
        this.requests.add({ seat, row, terms, dueAt: plan.computeMs });
      }
    }
  }

  queueOf(seat: SeatId): readonly ShardId[] | undefined {
    return this.asked.has(seat) || this.plan.probes.has(seat) ? this.plan.queues.get(seat) : undefined;
  }

  unaskedOf(seat: SeatId): number {
    return this.asked.has(seat) ? 0 : 1;
  }

  review(progress: RoundProgress): Decision {
    const { requests } = this;
    if (!this.begun) {
      this.begun = true;
      return { requests: requests.takeRequests() };
    }
    const { answered, working, elapsed } = progress;
    const allowance = this.allowance(progress);
    const overdueAt = (request: SlotRequest) => this.overdueAt(request, allowance);
    for (const request of requests.missing(answered)) {
      if (!request.substitutes && (elapsed >= overdueAt(request) || !working.has(request.seat)))
        this.substitute(request, progress);
    }
    const fresh = requests.takeRequests();
    const closeAt = closingTime(this.context.deadline, answered.size > 0);
    const waits = requests
      .missing(answered)
      .filter(({ seat, id }) => working.has(seat) || fresh.some((slot) => slot.id === id))
      .map((request) => Math.min(closeAt, request.substitutes ? lastChance(overdueAt(request)) : overdueAt(request)))
      .filter((until) => until > elapsed);
    return { requests: fresh, close: waits.length === 0, reviewAt: Math.min(...waits) };
  }

  conclude(progress: RoundProgress): RoundDecoding {
    const { code, plan, requests } = this;
    const { memory, noise, holdings } = this.context;
    const { planning = NO_PLANNING } = memory;
    const decoding = requests.conclude(progress.answered, noise, code.rescaling);
    const arrivals = requests.arrivals(progress.answered);
    const overheads = [...planning.overheads, ...this.overhead(progress)].slice(-ROUNDS_REMEMBERED);
    const held = new Set<number>([...holdings.values()].flat());
    return {
      ...decoding,
      deadline: this.deadline,
      memory: {
        ...memory,
        arrivals: [...memory.arrivals, ...(arrivals.length > 0 ? [median(arrivals)] : [])].slice(-ROUNDS_REMEMBERED),
        speeds: this.speedsAfter(progress),
        misses: decoding.shardErrors.map((error, shard) => Number(held.has(shard) && error > MISSED)),
        planning: afterPlannedRound({ ...planning, overheads }, plan, arrivals.length === code.m * plan.leaders.size),
      },
    };
  }

  /** The longest that a leader's answer has taken in this round beyond its computing, if any has come. */
  private overhead({ working, answered }: RoundProgress): number[] {
    const overheads = this.requests.originals.flatMap(({ id, seat, substitutes }) => {
      const [at, finished] = [answered.get(id), working.get(seat)?.finished];
      return at === undefined || !finished || substitutes ? [] : [at - sum(finished.map(({ ms }) => ms))];
    });
    return overheads.length > 0 ? [Math.max(0, ...overheads)] : [];
  }

  /** How long after its shards should be finished a vector is overdue. */
  private allowance(progress: RoundProgress): number {
    const { overheads } = this.context.memory.planning ?? NO_PLANNING;
    const { computeMs } = this.plan;
    const known = [...(overheads.length > 0 ? [median(overheads)] : []), ...this.overhead(progress)];
    const hasQuorum = 2 * progress.answered.size >= this.requests.originals.length;
    const learned = known.length > 0 ? learnedDeadline([computeMs + Math.max(...known)], hasQuorum) : null;
    const { deadline } = this.context;
    this.deadline = deadline === "auto" ? learned : Math.min(deadline, learned ?? Infinity);
    return (learned ?? Infinity) - computeMs;
  }

  private overdueAt({ dueAt, tried }: SlotRequest, allowance: number): number {
    return tried.length === 1 ? (this.deadline ?? Infinity) : dueAt + allowance;
  }

  /** Asks, for each of the request's shards, the holder that should have it soonest. */
  private substitute(request: SlotRequest, { elapsed, working }: RoundProgress): void {
    const { holdings, lagging } = this.context;
    request.substitutes = [];
    const available = [...holdings].filter(
      ([seat]) =>
        !request.tried.includes(seat) && (working.has(seat) || !(lagging.has(seat) || this.plan.leaders.has(seat))),
    );
    const bySeat = new Map<SeatId, SlotRequest["terms"]>();
    for (const term of request.terms) {
      const holders = available.filter(([, shards]) => shards.includes(term.shard)).map(([seat]) => seat);
      const seat = holders
        .sort((a, b) => this.workMs(a, term.shard, working) - this.workMs(b, term.shard, working))
        .at(0);
      if (seat === undefined) continue;
      this.asked.set(seat, new Set(this.asked.get(seat)).add(term.shard));
      bySeat.set(seat, [...(bySeat.get(seat) ?? []), term]);
    }
    for (const [seat, terms] of bySeat) {
      // A seat that never finishes is judged by the length of past rounds, so its time must not lengthen this one.
      const workMs = Math.min(this.workMs(seat, terms[0].shard, working), SUBSTITUTE_PLANS * this.plan.computeMs);
      this.requests.add({ seat, row: request.row, terms, dueAt: elapsed + workMs }, request);
    }
  }

  /** What a seat would still have to compute if it were asked for this shard too. */
  private workMs(seat: SeatId, shard: ShardId, working: RoundProgress["working"]): number {
    const left = new Set(this.asked.get(seat)).add(shard);
    for (const done of working.get(seat)?.finished ?? []) left.delete(done.shard);
    return left.size * this.shardMs(seat);
  }

  /** A substitute that was asked late is not thought slow for it, and a probe that is quick again is believed at once. */
  private speedsAfter(progress: RoundProgress) {
    const { leaders, probes } = this.plan;
    const timed = [...progress.working].filter(([seat, { finished }]) => finished.length > 0 || leaders.has(seat));
    const recovered = timed.filter(([seat]) => probes.has(seat)).map(([seat]) => String(seat));
    const earlier = Object.entries(this.context.memory.speeds).filter(([seat]) => !recovered.includes(seat));
    return updateSpeeds(Object.fromEntries(earlier), { ...progress, working: new Map(timed) });
  }
}
