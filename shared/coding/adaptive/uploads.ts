import type { SeatId } from "../../ids.ts";
import { median } from "../../lists.ts";
import { lastChance, underCeiling } from "../rounds/deadline.ts";
import type { RoundContext, RoundProgress } from "../rounds/policy.ts";
import { uploadWait } from "./patience.ts";
import type { ShardsBySeat } from "./queues.ts";
import type { SlotRequest, SlotRequests } from "./slot-requests.ts";

/** Decides when an adaptive round's vectors are overdue, and asks other seats for those that are. */
export class UploadTracker {
  /** No vector is overdue before this. */
  private graceUntil = 0;

  constructor(
    private readonly requests: SlotRequests,
    private readonly context: RoundContext,
    private readonly queues: ShardsBySeat,
    private readonly shardMs: (seat: SeatId) => number,
  ) {}

  /** How long this many vectors may take together. An explicit deadline leaves half its time for asking others. */
  allowance(vectors: number): number {
    const { memory, deadline } = this.context;
    const expected = vectors * (median(memory.uploads) || 0);
    const allowed = uploadWait(memory, vectors);
    return deadline === "auto" ? allowed : Math.min(allowed, Math.max(deadline / 2, expected));
  }

  /**
   * Asks others for what is overdue or lost. Returns the time until which each missing vector is waited for.
   * A substitute that has yet to compute is given up to `computeMs` for that.
   */
  review(progress: RoundProgress, computeMs: number): number[] {
    const { requests } = this;
    const { answered, working, elapsed } = progress;
    this.extendGrace(progress);
    const failures = requests
      .missing(answered)
      .filter((request) => !request.substitutes && (elapsed >= this.dueAt(request) || !working.has(request.seat)));
    const dueAt = elapsed + this.allowance(failures.length);
    for (const request of failures) this.substitute(request, progress, dueAt, computeMs);
    const awaited = requests.missing(answered).filter(({ seat }) => working.has(seat));
    return awaited.map((request) => this.giveUpAt(request));
  }

  /**
   * While bytes are moving, the network is slow and no seat is at fault. That holds until it is known how long vectors
   * take and, after that, while most of a round's are still on their way.
   */
  private extendGrace({ answered, elapsed, transferring }: RoundProgress): void {
    const { originals } = this.requests;
    const movedAt = transferring ? elapsed : Math.max(...answered.values());
    if (this.context.memory.uploads.length === 0)
      this.graceUntil = Math.max(this.graceUntil, movedAt + this.allowance(1));
    else if (transferring && 2 * answered.size < originals.length)
      this.graceUntil = underCeiling(movedAt + this.allowance(originals.length), originals[0].dueAt);
  }

  private dueAt(request: SlotRequest): number {
    return Math.max(request.dueAt, this.graceUntil);
  }

  private giveUpAt(request: SlotRequest): number {
    const dueAt = this.dueAt(request);
    return request.substitutes ? lastChance(dueAt) : dueAt;
  }

  /** Any holder of a shard can repeat a term on it. One that has not finished the shard yet answers when it has. */
  private substitute(request: SlotRequest, { working }: RoundProgress, dueAt: number, computeMs: number): void {
    request.substitutes = [];
    const others = [...working].filter(([seat]) => !request.tried.includes(seat));
    const bySeat = new Map<SeatId, { terms: SlotRequest["terms"]; wait: number }>();
    for (const term of request.terms) {
      const offers = others.flatMap(([seat, { finished }]) => {
        const place = this.queues.get(seat)?.indexOf(term.shard) ?? -1;
        return place < 0 ? [] : [{ seat, wait: Math.max(0, place + 1 - finished.length) * this.shardMs(seat) }];
      });
      const best = offers.sort((a, b) => a.wait - b.wait).at(0);
      if (!best) continue;
      const { terms = [], wait = 0 } = bySeat.get(best.seat) ?? {};
      bySeat.set(best.seat, { terms: [...terms, term], wait: Math.max(wait, best.wait) });
    }
    // A seat that never finishes is judged by the length of past rounds, so its time must not lengthen this one.
    for (const [seat, { terms, wait }] of bySeat) {
      this.requests.add({ row: request.row, terms, seat, dueAt: dueAt + Math.min(wait, computeMs) }, request);
    }
  }
}
