import type { Progress, RoundPolicy, Slot } from "../../coding/rounds/policy.ts";
import type { Cancel, Clock } from "../../link/clock.ts";
import type { Message } from "../../wire/messages.ts";
import type { SeatTrace } from "../events.ts";
import type { Broadcast } from "./broadcast.ts";
import type { Crew } from "./crew.ts";
import type { Meter } from "./meter.ts";
import type { Replies } from "./replies.ts";
import type { Seat } from "./seat.ts";

/** One more message shares a review for every this many seats, and they are awaited this long each. */
const SEATS_PER_MESSAGE = 16;
const SHARING_MS = 2;

export interface RoundOptions {
  readonly clock: Clock;
  readonly crew: Crew;
  readonly policy: RoundPolicy;
  readonly replies: Replies;
  readonly broadcast: Broadcast;
  readonly work: Meter;
  readonly tick: number;
  readonly round: number;
  readonly attempt: number;
  /** How long nothing at all may happen before an attempt with no answer is given up. */
  readonly patience: number;
}

/** One attempt at a round: it carries the policy's requests to the workers, and their answers back. */
export class Round {
  readonly tick: number;
  readonly policy: RoundPolicy;
  readonly replies: Replies;
  bytesDown = 0;
  bytesUp = 0;
  /** Resolves when the round closes: to what had happened by then, or to nothing if it was abandoned. */
  readonly closed: Promise<Progress | undefined>;
  private readonly beganAt: number;
  private readonly invited = new Map<Seat, SeatTrace>();
  private readonly slots = new Map<number, Slot>();
  private readonly answered = new Map<number, number>();
  private lastNewsAt = 0;
  private unreviewed = 0;
  private cancelTimer?: Cancel;
  private resolve?: (progress?: Progress) => void;

  constructor(private readonly options: RoundOptions) {
    ({ tick: this.tick, policy: this.policy, replies: this.replies } = options);
    this.beganAt = options.clock.now();
    this.closed = new Promise((resolve) => (this.resolve = resolve));
    this.request(this.policy.review(this.progress()).requests ?? []);
    this.review();
  }

  get elapsed(): number {
    return this.options.clock.now() - this.beganAt;
  }

  get open(): boolean {
    return this.resolve !== undefined;
  }

  get traces(): SeatTrace[] {
    return [...this.invited.values()];
  }

  get responders(): number[] {
    const seats = [...this.slots.values()].filter(({ id }) => this.answered.has(id)).map(({ seat }) => seat);
    return [...new Set(seats)].sort((a, b) => a - b);
  }

  /** Looks at the round afresh. Call it whenever a seat's state may have changed. */
  review(): void {
    if (this.open) this.options.work.time(() => this.consult());
  }

  abandon(): void {
    this.close(undefined);
  }

  /** Takes a message about this round. Returns false if it came too late. */
  receive(seat: Seat, message: Message<"started" | "finished" | "coded">, bytes: number): boolean {
    const trace = this.invited.get(seat);
    if (!this.open || !trace || message.tick !== this.tick) return false;
    this.bytesUp += bytes;
    this.lastNewsAt = this.elapsed;
    if (message.type === "started") trace.startedAt ??= this.elapsed;
    else if (message.type === "finished") this.onFinished(seat, trace, message);
    else this.options.work.time(() => this.onCoded(seat, trace, message));
    this.reviewSoon();
    return true;
  }

  private consult(): void {
    const { clock, crew, patience } = this.options;
    this.unreviewed = 0;
    this.inviteAll();
    const progress = this.progress();
    const { requests = [], close = false, reviewAt = Infinity } = this.policy.review(progress);
    this.request(requests);
    // The policy may just have made room for more seats.
    if (this.inviteAll()) return this.consult();

    // A round with no answer has nothing to decode, so it outstays any deadline.
    const hasAnswer = this.answered.size > 0;
    if (close && hasAnswer) return this.close(progress);
    if (this.transferring) this.lastNewsAt = progress.elapsed;
    const giveUpAt = hasAnswer ? Infinity : this.lastNewsAt + patience;
    // A seat that computed garbage will not answer, so a round that cannot do without it is played again.
    const stuck = this.replies.anyFaulty && (crew.code.waitsForAll || !hasAnswer);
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

  private close(progress: Progress | undefined): void {
    this.cancelTimer?.();
    this.resolve?.(progress);
    this.resolve = undefined;
  }

  private progress() {
    const working = [...this.invited].filter(([seat]) => seat.live && !this.replies.isFaulty(seat));
    return {
      elapsed: this.elapsed,
      working: new Map(working.map(([seat, trace]) => [seat.index, trace])),
      answered: this.answered,
      uploading: working.some(([{ channel }]) => channel.receiving),
    };
  }

  /** Whether the weights, or a vector, are still crossing the network. */
  private get transferring(): boolean {
    return [...this.invited.keys()].some(({ live, channel }) => live && (channel.sending || channel.receiving));
  }

  /** Invites the seats that can take part and have not been asked. Returns whether there were any. */
  private inviteAll(): boolean {
    const before = this.invited.size;
    for (const seat of this.options.crew.live) {
      if (!this.invited.has(seat) && seat.unconfirmed === null) this.invite(seat);
    }
    return this.invited.size > before;
  }

  private invite(seat: Seat): void {
    const { broadcast, tick, round, attempt } = this.options;
    const queue = this.policy.queueOf(seat.index)?.slice();
    if (!queue) return;
    const slots = [...this.slots.values()].filter((slot) => slot.seat === seat.index && !this.answered.has(slot.id));
    const invitedAt = this.elapsed;
    const askedAt = slots.length > 0 ? invitedAt : null;
    this.invited.set(seat, {
      seat: seat.index,
      queue,
      invitedAt,
      startedAt: null,
      finished: [],
      askedAt,
      answeredAt: null,
    });
    seat.unconfirmed = tick;
    this.bytesDown += seat.sendWeights(broadcast);
    this.bytesDown += seat.channel.post({ type: "round", tick, round, attempt, queue, slots });
  }

  private request(requests: Slot[]): void {
    if (requests.length === 0) return;
    for (const slot of requests) this.slots.set(slot.id, slot);
    for (const [seat, trace] of this.invited) {
      const slots = requests.filter((slot) => slot.seat === seat.index);
      if (slots.length === 0) continue;
      trace.askedAt ??= this.elapsed;
      this.bytesDown += seat.channel.post({ type: "encode", tick: this.tick, slots });
    }
  }

  private onFinished(seat: Seat, trace: SeatTrace, { shard, loss, ms }: Message<"finished">): void {
    if (!trace.queue.includes(shard) || trace.finished.some((done) => done.shard === shard)) return;
    if (this.replies.addLoss(seat, shard, loss)) trace.finished.push({ shard, at: this.elapsed, ms });
  }

  private onCoded(seat: Seat, trace: SeatTrace, { slot: id, payload }: Message<"coded">): void {
    const slot = this.slots.get(id);
    if (slot?.seat !== seat.index || this.answered.has(id)) return;
    if (!slot.terms.every(({ shard }) => trace.finished.some((done) => done.shard === shard))) return;
    if (!this.replies.addVector(seat, slot, payload)) return;
    trace.answeredAt = this.elapsed;
    this.answered.set(id, trace.answeredAt);
  }
}
