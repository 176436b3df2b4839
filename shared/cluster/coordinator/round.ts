import type { RoundDecoding, RoundPolicy, RoundProgress, Slot } from "../../coding/rounds/policy.ts";
import { norm } from "../../floats.ts";
import type { RoundId, ShardId } from "../../ids.ts";
import type { Cancel, Clock } from "../../link/clock.ts";
import type { SeatTrace } from "../events.ts";
import type { Message, SumTerms } from "../protocol.ts";
import type { Broadcast } from "./broadcast.ts";
import { isFinite, type Reply, type RoundResult, type ShardReport } from "./round-result.ts";
import type { Seat } from "./seat.ts";
import type { Seating } from "./seating.ts";
import type { WorkTimer } from "./work-timer.ts";

/** One more message shares a review for every this many seats, and they are awaited this long each. */
const SEATS_PER_MESSAGE = 16;
const SHARING_MS = 2;

export type RoundMessage = Message<"started" | "finished" | "coded">;

export interface RoundOptions extends Pick<RoundResult, "round" | "shares"> {
  readonly id: RoundId;
  readonly attempt: number;
  /** The learning rate, if it is no longer the setup's. */
  readonly rate?: number;
  readonly clock: Clock;
  readonly seating: Seating;
  readonly policy: RoundPolicy;
  readonly broadcast: Broadcast;
  readonly work: WorkTimer;
  /** Returns nothing if the bytes are no reply. `index` counts the round's replies, so that memory can be used again. */
  readonly decode: (payload: Uint8Array, index: number) => Float32Array | undefined;
  /** The seats that are not asked, whatever the policy says. */
  readonly excluded: ReadonlySet<Seat>;
  /** Makes a secure sum of some requests. */
  readonly sumOf?: (slots: readonly Slot[]) => SumTerms;
  /** How long nothing at all may happen before an attempt with no answer is given up. */
  readonly patience: number;
}

/** One attempt at a round: it carries the policy's requests to the workers, and collects their answers. */
export class Round {
  /** Rejects only if the policy throws. */
  readonly result: Promise<RoundResult>;
  private readonly beganAt: number;
  private readonly invited = new Map<Seat, SeatTrace>();
  private readonly slots = new Map<number, Slot>();
  private readonly answered = new Map<number, number>();
  private readonly reports: ShardReport[] = [];
  private readonly replies = new Map<number, Reply>();
  private readonly rejected = new Map<Seat, "malformed" | "not finite">();
  /** Seats that computed garbage. The round goes on as if they had left. */
  private readonly faulty = new Set<Seat>();
  private readonly traffic = { bytesDown: 0, bytesUp: 0 };
  private lastNewsAt = 0;
  private unreviewed = 0;
  private cancelTimer?: Cancel;
  private settle?: { resolve(result: RoundResult): void; reject(error: unknown): void };

  constructor(private readonly options: RoundOptions) {
    this.beganAt = options.clock.now();
    this.result = new Promise((resolve, reject) => (this.settle = { resolve, reject }));
    this.request(options.policy.review(this.progress()).requests ?? []);
    this.review();
  }

  get elapsed(): number {
    return this.options.clock.now() - this.beganAt;
  }

  get open(): boolean {
    return this.settle !== undefined;
  }

  get traces(): SeatTrace[] {
    return [...this.invited.values()];
  }

  /** Looks at the round afresh. Call it whenever a seat's state may have changed. */
  review(): void {
    try {
      if (this.open) this.options.work.time(() => this.consultPolicy());
    } catch (error) {
      this.settle?.reject(error);
      this.close();
    }
  }

  abandon(): void {
    this.close();
  }

  get id(): RoundId {
    return this.options.id;
  }

  /** Takes a message about this round. Returns false if it is about another, or came too late. */
  receive(seat: Seat, message: RoundMessage, bytes: number): boolean {
    const trace = this.invited.get(seat);
    if (!this.open || !trace || message.roundId !== this.options.id) return false;
    this.traffic.bytesUp += bytes;
    this.lastNewsAt = this.elapsed;
    const startOf = ({ agoMs = 0 }: Message<"started">) => Math.max(trace.invitedAt, this.elapsed - agoMs);
    if (message.type === "started")
      this.invited.set(seat, { ...trace, startedAt: trace.startedAt ?? startOf(message) });
    else if (message.type === "finished") this.addReport(seat, trace, message);
    else this.options.work.time(() => this.addReply(seat, trace, message));
    this.reviewSoon();
    return true;
  }

  private addReport(seat: Seat, trace: SeatTrace, { shard, loss, norm = 0, ms }: Message<"finished">): void {
    if (!trace.queue.includes(shard) || hasFinished(trace, shard)) return;
    const report = { seat, shard, loss: loss === null ? NaN : loss, norm: norm === null ? NaN : norm };
    this.reports.push(report);
    if (!isFinite(report)) this.faulty.add(seat);
    else this.invited.set(seat, { ...trace, finished: [...trace.finished, { shard, at: this.elapsed, ms }] });
  }

  private addReply(seat: Seat, trace: SeatTrace, { slot: id, payload, omitted }: Message<"coded">): void {
    const slot = this.slots.get(id);
    if (slot?.seat !== seat.id || this.answered.has(id) || this.faulty.has(seat)) return;
    if (!slot.terms.every(({ shard }) => hasFinished(trace, shard))) return;
    const vector = this.options.decode(payload, this.replies.size);
    const length = vector ? norm(vector) : NaN;
    if (!vector || !Number.isFinite(length)) {
      this.rejected.set(seat, vector ? "not finite" : "malformed");
      return void this.faulty.add(seat);
    }
    this.replies.set(id, { seat, slot, vector, payload, norm: length, omitted });
    this.answered.set(id, this.elapsed);
    this.invited.set(seat, { ...trace, answeredAt: this.elapsed });
  }

  private consultPolicy(): void {
    const { clock, seating, policy, patience } = this.options;
    this.unreviewed = 0;
    this.inviteAll();
    const progress = this.progress();
    const { requests = [], close = false, reviewAt = Infinity } = policy.review(progress);
    this.request(requests);
    // The policy may just have made room for more seats.
    if (this.inviteAll()) return this.consultPolicy();

    // A round with no answer has nothing to decode, so it outstays any deadline.
    const hasAnswer = this.answered.size > 0;
    if (close && hasAnswer) return this.close(policy.conclude(progress));
    if (progress.transferring) this.lastNewsAt = progress.elapsed;
    const giveUpAt = hasAnswer ? Infinity : this.lastNewsAt + patience;
    // A seat that computed garbage will not answer, so a round that cannot do without it is played again.
    const stuck = this.faulty.size > 0 && (seating.code.waitsForAll || !hasAnswer);
    const allHeard = [...progress.working.values()].every(({ answeredAt }) => answeredAt !== null);
    if ((stuck && allHeard) || progress.elapsed >= giveUpAt) return this.abandon();
    const wakeAt = Math.min(reviewAt > progress.elapsed ? reviewAt : Infinity, giveUpAt);
    this.cancelTimer?.();
    if (wakeAt < Infinity) this.cancelTimer = clock.after(Math.ceil(wakeAt - progress.elapsed), () => this.review());
  }

  /** A review takes time linear in the seats, so in a large class several messages share one. */
  private reviewSoon(): void {
    const share = this.invited.size / SEATS_PER_MESSAGE;
    if (++this.unreviewed >= share) return this.review();
    if (this.unreviewed > 1) return;
    this.cancelTimer?.();
    this.cancelTimer = this.options.clock.after(share * SHARING_MS, () => this.review());
  }

  private close(decoding?: RoundDecoding): void {
    const { reports, replies, rejected, traces, traffic } = this;
    const { id, round, shares } = this.options;
    this.cancelTimer?.();
    this.settle?.resolve({
      id,
      round,
      shares,
      reports,
      slots: [...this.slots.values()],
      replies,
      rejected,
      decoding,
      traces,
      ...traffic,
    });
    this.settle = undefined;
  }

  private progress() {
    const working = [...this.invited].filter(([seat]) => seat.live && !this.faulty.has(seat));
    return {
      elapsed: this.elapsed,
      working: new Map(working.map(([seat, trace]) => [seat.id, trace])),
      answered: this.answered,
      transferring: working.some(([{ channel }]) => channel.sending || channel.receiving),
    } satisfies RoundProgress;
  }

  /** Invites the seats that can take part and have not been asked. Returns whether there were any. */
  private inviteAll(): boolean {
    const before = this.invited.size;
    for (const seat of this.options.seating.live) if (!this.invited.has(seat) && !seat.lagging) this.invite(seat);
    return this.invited.size > before;
  }

  private invite(seat: Seat): void {
    const { policy, broadcast, seating, id: roundId, round, attempt, rate } = this.options;
    const queue = policy.queueOf(seat.id)?.slice();
    if (!queue || this.options.excluded.has(seat)) return;
    const slots = [...this.slots.values()].filter((slot) => slot.seat === seat.id && !this.answered.has(slot.id));
    const unasked = policy.unaskedOf?.(seat.id);
    seating.placement.supply(seat, [...queue.slice(0, unasked), ...shardsIn(slots)], round);
    const invitedAt = this.elapsed;
    const askedAt = slots.length > 0 ? invitedAt : null;
    this.invited.set(seat, {
      seat: seat.id,
      queue,
      invitedAt,
      askedAt,
      startedAt: null,
      finished: [],
      answeredAt: null,
    });
    this.traffic.bytesDown += seat.beginRound(broadcast, {
      type: "round",
      roundId,
      round,
      attempt,
      queue,
      slots,
      unasked,
      rate,
    });
  }

  private request(requests: readonly Slot[]): void {
    if (requests.length === 0) return;
    for (const slot of requests) this.slots.set(slot.id, slot);
    const sum = this.options.sumOf?.(requests);
    for (const [seat, trace] of this.invited) {
      const slots = requests.filter((slot) => slot.seat === seat.id);
      if (slots.length === 0) continue;
      this.invited.set(seat, { ...trace, askedAt: trace.askedAt ?? this.elapsed });
      this.options.seating.placement.supply(seat, shardsIn(slots), this.options.round);
      this.traffic.bytesDown += seat.channel.send({ type: "encode", roundId: this.options.id, slots, sum });
    }
  }
}

function shardsIn(slots: readonly Slot[]): ShardId[] {
  return slots.flatMap(({ terms }) => terms.map(({ shard }) => shard));
}

function hasFinished({ finished }: SeatTrace, shard: number): boolean {
  return finished.some((done) => done.shard === shard);
}
