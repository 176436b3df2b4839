import { median, sum } from "../../coding/lists.ts";
import type { Progress, RoundPolicy, Slot } from "../../coding/rounds/policy.ts";
import { addScaled } from "../../learning/blocks.ts";
import type { Scratch } from "../../learning/scratch.ts";
import type { Cancel, Clock } from "../../link/clock.ts";
import type { Message, Setup } from "../../wire/messages.ts";
import { addVector, allFinite } from "../../wire/vector.ts";
import type { SeatTrace } from "../events.ts";
import type { Broadcast } from "./broadcast.ts";
import type { Crew } from "./crew.ts";
import type { Meter } from "./meter.ts";
import type { Seat } from "./seat.ts";

/** One more message shares a review for every this many seats, and they are awaited this long each. */
const SEATS_PER_MESSAGE = 16;
const SHARING_MS = 2;

interface RoundOptions {
  readonly clock: Clock;
  readonly crew: Crew;
  readonly policy: RoundPolicy;
  readonly broadcast: Broadcast;
  readonly tick: number;
  readonly round: number;
  readonly attempt: number;
  readonly setup: Setup;
  readonly work: Meter;
  readonly scratch: Scratch;
  /** How long nothing at all may happen before an attempt with no answer is given up. */
  readonly patience: number;
}

/** One attempt at a round: it carries the policy's requests to the workers, and their answers back. */
export class Round {
  readonly tick: number;
  bytesDown = 0;
  bytesUp = 0;
  /** The seats that computed something that is not finite. */
  readonly overflowed = new Set<Seat>();
  /** Resolves when the round closes, with what had happened by then. */
  readonly closed: Promise<Progress>;
  private readonly beganAt: number;
  private readonly invited = new Map<Seat, SeatTrace>();
  private readonly slots = new Map<number, Slot>();
  private readonly answered = new Map<number, number>();
  private readonly payloads = new Map<number, Uint8Array>();
  private readonly losses = new Map<number, number[]>();
  private lastNewsAt = 0;
  private unreviewed = 0;
  private cancelTimer?: Cancel;
  private resolve?: (progress: Progress) => void;

  constructor(private readonly options: RoundOptions) {
    this.tick = options.tick;
    this.beganAt = options.clock.now();
    this.closed = new Promise((resolve) => (this.resolve = resolve));
    this.request(options.policy.review(this.progress()).requests ?? []);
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

  /** The training loss over the shards that someone finished, by their shares. */
  get loss(): number {
    const { shares } = this.options.crew;
    const reports = [...this.losses].sort(([a], [b]) => a - b);
    return sum(reports.map(([shard, all]) => shares[shard] * median(all))) / sum(reports.map(([id]) => shares[id]));
  }

  /** Looks at the round afresh. Call it whenever a seat's state may have changed. */
  review(): void {
    if (this.resolve) this.options.work.time(() => this.consult());
  }

  private consult(): void {
    this.unreviewed = 0;
    const { clock, policy, patience } = this.options;
    this.inviteAll();
    const progress = this.progress();
    const { requests = [], close = false, reviewAt = Infinity } = policy.review(progress);
    this.request(requests);
    // The policy may just have made room for more seats.
    if (this.inviteAll()) return this.consult();

    // A round with no answer has nothing to decode, so it outstays any deadline.
    const giveUpAt = this.answered.size > 0 ? Infinity : this.lastNewsAt + patience;
    const hopeless = progress.working.size === 0 && this.overflowed.size > 0;
    if ((close && this.answered.size > 0) || hopeless || progress.elapsed >= giveUpAt) return this.close();
    const wakeAt = Math.min(reviewAt > progress.elapsed ? reviewAt : Infinity, giveUpAt);
    this.cancelTimer?.();
    if (wakeAt < Infinity) this.cancelTimer = clock.after(Math.ceil(wakeAt - progress.elapsed), () => this.review());
  }

  close(): void {
    this.cancelTimer?.();
    this.resolve?.(this.progress());
    this.resolve = undefined;
  }

  /** Takes a message about this round. Returns false if it came too late. */
  receive(seat: Seat, message: Message<"started" | "finished" | "coded">, bytes: number): boolean {
    const trace = this.invited.get(seat);
    if (!this.resolve || !trace || message.tick !== this.tick) return false;
    this.bytesUp += bytes;
    this.lastNewsAt = this.elapsed;
    if (message.type === "started") trace.startedAt ??= this.elapsed;
    else if (message.type === "finished") this.onFinished(seat, trace, message);
    else this.options.work.time(() => this.onCoded(seat, trace, message));
    this.reviewSoon();
    return true;
  }

  /** Block u of the result is Σ weights[slot][u] × vector[slot]. */
  combine(weights: ReadonlyMap<number, readonly number[]>): Float32Array {
    const { crew, setup, scratch } = this.options;
    const total = scratch.zeros("sum", this.length * crew.code.m);
    for (const [slot, factors] of weights) {
      const payload = this.payloads.get(slot);
      if (!payload) continue;
      const vector = this.read(payload);
      factors.forEach((factor, block) => addScaled(total.subarray(block * this.length), vector, factor));
    }
    const gradient = scratch.floats("gradient", setup.parameters);
    gradient.set(total.subarray(0, setup.parameters));
    return gradient;
  }

  /** Of a vector. */
  private get length(): number {
    return Math.ceil(this.options.setup.parameters / this.options.crew.code.m);
  }

  /** Valid until the next call. */
  private read(payload: Uint8Array): Float32Array {
    const { scratch, setup } = this.options;
    return addVector(scratch.floats("reply", this.length).fill(0), payload, setup.precision);
  }

  /** A review takes time linear in the seats, so in a large class several messages share one. */
  private reviewSoon(): void {
    const share = this.invited.size / SEATS_PER_MESSAGE;
    if (++this.unreviewed >= share) return this.review();
    if (this.unreviewed > 1) return;
    this.cancelTimer?.();
    this.cancelTimer = this.options.clock.after(share * SHARING_MS, () => this.review());
  }

  private progress(): Progress {
    const working = [...this.invited].filter(([seat]) => seat.live && !this.overflowed.has(seat));
    return {
      elapsed: this.elapsed,
      working: new Map(working.map(([seat, trace]) => [seat.index, trace])),
      answered: this.answered,
    };
  }

  /** Invites the seats that can take part and have not been asked. Returns whether there were any. */
  private inviteAll(): boolean {
    const before = this.invited.size;
    for (const seat of this.options.crew.live)
      if (!this.invited.has(seat) && seat.unconfirmed === null) this.invite(seat);
    return this.invited.size > before;
  }

  private invite(seat: Seat): void {
    const { policy, broadcast, tick, round, attempt } = this.options;
    const queue = policy.queueOf(seat.index)?.slice();
    if (!queue) return;
    const slots = [...this.slots.values()].filter((slot) => slot.seat === seat.index && !this.answered.has(slot.id));
    const invitedAt = this.elapsed;
    this.invited.set(seat, {
      seat: seat.index,
      queue,
      invitedAt,
      startedAt: null,
      finished: [],
      askedAt: slots.length > 0 ? invitedAt : null,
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
    if (loss === null) return void this.overflowed.add(seat);
    trace.finished.push({ shard, at: this.elapsed, ms });
    this.losses.set(shard, [...(this.losses.get(shard) ?? []), loss]);
  }

  private onCoded(seat: Seat, trace: SeatTrace, { slot: id, payload }: Message<"coded">): void {
    const slot = this.slots.get(id);
    if (slot?.seat !== seat.index || this.answered.has(id)) return;
    if (!slot.terms.every(({ shard }) => trace.finished.some((done) => done.shard === shard))) return;
    if (!allFinite(this.read(payload))) return void this.overflowed.add(seat);
    trace.answeredAt = this.elapsed;
    this.answered.set(id, trace.answeredAt);
    this.payloads.set(id, payload);
  }
}
