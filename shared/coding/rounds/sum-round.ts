import type { SeatId, ShardId } from "../../ids.ts";
import { median, sum } from "../../lists.ts";
import { chooseUploaders } from "../adaptive/cover.ts";
import { afterAsking, MOST_DOUBLINGS, preferringAssured, shardDeadline, uploadWait } from "../adaptive/patience.ts";
import { planQueues, type ShardsBySeat } from "../adaptive/queues.ts";
import { LAGGING_MS, shardTimer, updateSpeeds } from "../adaptive/speeds.ts";
import type { Code } from "../code.ts";
import { underCeiling } from "./deadline.ts";
import {
  coverage,
  type Decision,
  type RoundContext,
  type RoundDecoding,
  type RoundPolicy,
  type RoundProgress,
  ROUNDS_REMEMBERED,
  type Slot,
} from "./policy.ts";

/**
 * An adaptive round for a secure sum, with m = 1. It asks once, for each finished shard from one finisher, because the
 * senders' masks cancel only if all their vectors come. If one does not, the attempt is of no use.
 */
export class SumRound implements RoundPolicy {
  private readonly queues: ShardsBySeat;
  /** When each shard was first reported. */
  private readonly finishedAt = new Map<ShardId, number>();
  private slots: Slot[] = [];
  private askedAt = 0;
  /** When bytes were last seen to move. */
  private movedAt = 0;
  private deadline: number | null = null;

  constructor(
    private readonly code: Code,
    private readonly context: RoundContext,
    private readonly options: NonNullable<RoundContext["sum"]>,
  ) {
    const shardMs = shardTimer(context.memory.speeds);
    this.queues = planQueues(
      context.holdings,
      (seat) => shardMs(seat) + (context.lagging.has(seat) ? LAGGING_MS : 0),
    ).queues;
  }

  queueOf(seat: SeatId): readonly ShardId[] | undefined {
    return this.queues.get(seat);
  }

  review(progress: RoundProgress): Decision {
    const { elapsed, working, answered, transferring } = progress;
    if (this.slots.length === 0) return this.ask(progress);
    const missing = this.slots.filter(({ id }) => !answered.has(id));
    // Once a sender is lost the others are still heard out, since the next attempt does without any that was not.
    if (missing.every(({ seat }) => !working.has(seat))) return { close: true };
    this.movedAt = Math.max(transferring ? elapsed : this.movedAt, ...answered.values());
    const giveUpAt = this.timeToGiveUp();
    return { close: elapsed >= giveUpAt, reviewAt: giveUpAt };
  }

  conclude(progress: RoundProgress): RoundDecoding {
    const { slots, context } = this;
    const { memory, shares } = context;
    const asked = new Set<number>(slots.flatMap(({ terms }) => terms.map(({ shard }) => shard)));
    const shardErrors = shares.map((share, shard) => (asked.has(shard) || share === 0 ? 0 : 1));
    const shortfall = this.code.rescaling === "none" ? 1 : coverage(shares, shardErrors, 1);
    const uploadMs = (Math.max(...progress.answered.values()) - this.askedAt) / progress.answered.size;
    return {
      factors: new Map(slots.map(({ id }) => [id, [1 / shortfall]])),
      error: sum(shardErrors),
      shardErrors,
      deadline: this.deadline,
      memory: {
        ...memory,
        ...afterAsking(context, asked),
        arrivals: [...memory.arrivals, median([...this.finishedAt.values()])].slice(-ROUNDS_REMEMBERED),
        uploads: [...memory.uploads, uploadMs].slice(-ROUNDS_REMEMBERED),
        speeds: updateSpeeds(memory.speeds, progress),
      },
    };
  }

  private ask({ elapsed, working }: RoundProgress): Decision {
    const { context, finishedAt } = this;
    const finished = new Map(
      [...working].map(([seat, progress]) => [seat, progress.finished.map(({ shard }) => shard)]),
    );
    for (const { shard, at } of [...working.values()].flatMap((progress) => progress.finished)) {
      if (!finishedAt.has(shard)) finishedAt.set(shard, at);
    }
    const done = new Set([...finished.values()].flat());
    const awaited = [...working.keys()]
      .flatMap((seat) => this.queues.get(seat) ?? [])
      .filter((shard) => !done.has(shard));
    this.deadline = shardDeadline(context, { done: done.size, finishedAt: [...finishedAt.values()], awaited });
    if (done.size < this.options.leastShards) return {};
    const askAt = awaited.length > 0 ? (this.deadline ?? Infinity) : elapsed;
    if (elapsed < askAt) return { reviewAt: askAt };

    const usable = preferringAssured(finished, context.memory);
    this.slots = chooseUploaders(usable, 1).map((seat, id) => {
      const shards = (usable.get(seat) ?? []).filter((shard) => done.delete(shard));
      return { id, seat, terms: shards.map((shard) => ({ shard, coefficients: [context.shares[shard]] })) };
    });
    this.askedAt = this.movedAt = elapsed;
    return { requests: this.slots, reviewAt: this.timeToGiveUp() };
  }

  /** The wait doubles with each attempt, or one that is too short for the network would fail for ever. */
  private timeToGiveUp(): number {
    const wait =
      uploadWait(this.context.memory, this.slots.length) * 2 ** Math.min(this.options.attempt, MOST_DOUBLINGS);
    return underCeiling(this.movedAt + wait, this.askedAt + wait);
  }
}
