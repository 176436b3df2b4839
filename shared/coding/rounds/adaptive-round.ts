import type { SeatId, ShardId } from "../../ids.ts";
import { median, sum } from "../../lists.ts";
import { colourSlots } from "../adaptive/colouring.ts";
import { chooseUploaders } from "../adaptive/cover.ts";
import { afterAsking, preferringAssured, shardDeadline, withDoubts } from "../adaptive/patience.ts";
import { afterUnplannedRound } from "../adaptive/plan.ts";
import { planQueues, type ShardsBySeat } from "../adaptive/queues.ts";
import { SlotRequests } from "../adaptive/slot-requests.ts";
import { LAGGING_MS, shardTimer, updateSpeeds } from "../adaptive/speeds.ts";
import { UploadTracker } from "../adaptive/uploads.ts";
import { worthwhileWait } from "../adaptive/waiting.ts";
import type { Code } from "../code.ts";
import { closingTime } from "./deadline.ts";
import {
  type Decision,
  type RoundContext,
  type RoundDecoding,
  type RoundPolicy,
  type RoundProgress,
  ROUNDS_REMEMBERED,
} from "./policy.ts";

/** A round whose coefficients are chosen after seeing who has finished what. It is exact on every finished shard. */
export class AdaptiveRound implements RoundPolicy {
  private readonly queues: ShardsBySeat;
  private readonly leaders: ShardsBySeat;
  /** The others get the weights once the leaders have them, while a shared link would otherwise be idle. */
  private leadersOnly = true;
  private readonly shardMs: (seat: SeatId) => number;
  private readonly requests: SlotRequests;
  private readonly uploads: UploadTracker;
  /** When each shard was first reported. */
  private readonly finishedAt = new Map<ShardId, number>();
  private readonly asked = new Set<number>();
  private askedAt?: number;
  /** While waiting is cheaper than uploading: the time, or the count of reports, at which that is weighed again. */
  private pause = { until: 0, reports: 0 };
  private deadline: number | null = null;

  constructor(
    private readonly code: Code,
    private readonly context: RoundContext,
  ) {
    this.shardMs = shardTimer(context.memory.speeds);
    const expectedMs = (seat: SeatId) => this.shardMs(seat) + (context.lagging.has(seat) ? LAGGING_MS : 0);
    ({ queues: this.queues, leaders: this.leaders } = planQueues(context.holdings, expectedMs));
    this.requests = new SlotRequests(code.m, context.shares);
    this.uploads = new UploadTracker(this.requests, context, this.queues, this.shardMs);
  }

  queueOf(seat: SeatId): readonly ShardId[] | undefined {
    return this.leadersOnly && !this.leaders.has(seat) ? undefined : this.queues.get(seat);
  }

  review(progress: RoundProgress): Decision {
    const finished = this.noteFinishers(progress);
    const releaseAt = this.timeToRelease(progress);
    if (this.askedAt === undefined) {
      const askAt = this.timeToAsk(progress, finished);
      if (askAt > progress.elapsed || finished.size === 0) return { reviewAt: Math.min(askAt, releaseAt) };
      this.askedAt = progress.elapsed;
    }
    this.ask(finished, progress.elapsed);
    const closeAt = closingTime(this.context.deadline, progress.answered.size > 0);
    const waits = this.uploads
      .review(progress, this.deadline ?? 0)
      .map((until) => Math.min(until, closeAt))
      .filter((until) => until > progress.elapsed);
    return { requests: this.requests.takeRequests(), close: waits.length === 0, reviewAt: Math.min(...waits) };
  }

  conclude(progress: RoundProgress): RoundDecoding {
    const { memory, noise } = this.context;
    const { doubts, misses } = afterAsking(this.context, this.asked);
    return {
      ...this.requests.conclude(progress.answered, noise, this.code.rescaling),
      deadline: this.deadline,
      memory: {
        ...memory,
        ...(this.context.plansAhead && { planning: afterUnplannedRound(memory, this.leaders, progress) }),
        arrivals: [...memory.arrivals, median([...this.finishedAt.values()])].slice(-ROUNDS_REMEMBERED),
        uploads: [...memory.uploads, ...this.uploadTimes(progress)].slice(-ROUNDS_REMEMBERED),
        speeds: updateSpeeds(memory.speeds, progress),
        doubts: withDoubts(doubts, this.requests.defaulters(progress.answered)),
        misses,
      },
    };
  }

  /** What a vector took, by those that came. Time spent waiting for one that did not would lengthen the next wait. */
  private uploadTimes({ answered }: RoundProgress): number[] {
    const arrivals = this.requests.arrivals(answered);
    return arrivals.length > 0 ? [(Math.max(...arrivals) - (this.askedAt ?? 0)) / arrivals.length] : [];
  }

  /** The finished shards that have not been asked for, by seat. */
  private noteFinishers({ working }: RoundProgress): ShardsBySeat {
    const unasked = new Map<SeatId, ShardId[]>();
    for (const [seat, { finished }] of working) {
      for (const { shard, at } of finished) {
        if (this.asked.has(shard)) continue;
        if (!this.finishedAt.has(shard)) this.finishedAt.set(shard, at);
        unasked.set(seat, [...(unasked.get(seat) ?? []), shard]);
      }
    }
    return unasked;
  }

  private timeToRelease({ working, elapsed }: RoundProgress): number {
    const started = [...working.values()].filter(({ startedAt }) => startedAt !== null).length;
    const releaseAt = median(this.context.memory.arrivals) || 0;
    if (2 * started > this.leaders.size || elapsed >= releaseAt) this.leadersOnly = false;
    return this.leadersOnly ? releaseAt : Infinity;
  }

  private timeToAsk(progress: RoundProgress, finished: ShardsBySeat): number {
    const { memory } = this.context;
    const done = new Set([...finished.values()].flat());
    const awaited = [...(this.leadersOnly ? this.queues : progress.working).keys()]
      .flatMap((seat) => this.queues.get(seat) ?? [])
      .filter((id) => !done.has(id));
    this.deadline = shardDeadline(this.context, {
      done: done.size,
      finishedAt: [...this.finishedAt.values()],
      awaited,
    });
    const latest = this.deadline ?? Infinity;
    if (awaited.length > 0) return latest;
    const { elapsed, working } = progress;
    const reports = sum([...working.values()].map((seat) => seat.finished.length));
    if (elapsed >= this.pause.until || reports >= this.pause.reports) {
      const { queues, shardMs } = this;
      const uploadMs = median(memory.uploads) || 0;
      const wait = worthwhileWait(progress, { m: this.code.m, queues, finished, shardMs, uploadMs });
      this.pause = { until: elapsed + (wait?.ms ?? 0), reports: reports + (wait?.reports ?? 0) };
    }
    return Math.min(latest, this.pause.until);
  }

  private ask(finished: ShardsBySeat, elapsed: number): void {
    if (finished.size === 0) return;
    const usable = preferringAssured(finished, this.context.memory);
    const uploaders = chooseUploaders(usable, this.code.m);
    const dueAt = elapsed + this.uploads.allowance(uploaders.length);
    colourSlots(
      uploaders.map((seat) => usable.get(seat) ?? []),
      this.code.m,
    ).forEach((slot, at) => {
      this.requests.add({ ...slot, seat: uploaders[at], dueAt });
      for (const { shard } of slot.terms) this.asked.add(shard);
    });
  }
}
