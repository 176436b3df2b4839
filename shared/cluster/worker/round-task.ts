import { bytesOf } from "../../bytes.ts";
import { norm } from "../../floats.ts";
import type { SeatId, ShardId } from "../../ids.ts";
import type { Clock } from "../../link/clock.ts";
import { seededRandom } from "../../random.ts";
import type { Projector } from "../../trust/projections.ts";
import type { Message, Setup, SumTerms, ToCoordinator } from "../protocol.ts";
import type { Straggling } from "../straggling.ts";
import { Outbox } from "./outbox.ts";
import type { ReplyEncoder, SlotRequest } from "./reply-encoder.ts";
import { computesTogether, type ShardGradient, type ShardGradients } from "./shard-gradient.ts";
import type { ShardStore } from "./shard-store.ts";
import type { TrainerQueue } from "./trainer-queue.ts";

/** What the coordinator wants of a round. It outlasts a task, so one that begins again answers all that was asked. */
export interface RoundOrder extends Omit<Message<"round">, "slots"> {
  /** Those that have not been answered. */
  slots: readonly SlotRequest[];
  /** Whether requests have followed the round's own message. From then on, only shards that they need are computed. */
  asked: boolean;
  sum?: SumTerms;
  /** With the shards that have not been answered for. */
  challenge?: { readonly projector: Projector; shards: readonly ShardId[] };
}

export interface TaskContext {
  readonly clock: Clock;
  readonly seat: SeatId;
  readonly setup: Setup;
  readonly trainers: TrainerQueue;
  readonly store: ShardStore;
  readonly gradients: ShardGradients;
  readonly encoder: ReplyEncoder;
  readonly straggling: () => Straggling;
  readonly send: (message: ToCoordinator) => void;
  readonly onError: (error: unknown) => void;
  /** Called before a result that is not finite is sent. It may abandon the task. */
  readonly onOverflow: () => void;
  /** The shard has no privacy budget left. */
  readonly onSpent: (shard: ShardId) => void;
}

/** A worker's part in one round: it computes its shards in order, and answers each slot as soon as it can. */
export class RoundTask {
  /** Kept to the end of the round, since the coordinator may ask again. */
  private readonly results = new Map<ShardId, ShardGradient>();
  private readonly outbox: Outbox;
  private abandoned = false;
  private interrupt?: () => void;
  private onRequest?: () => void;

  constructor(
    private readonly context: TaskContext,
    private readonly order: RoundOrder,
    private readonly weights: Float32Array,
  ) {
    this.outbox = new Outbox(context.clock, context.send, order.unasked === 0);
    this.work().catch((error: unknown) => this.abandoned || context.onError(error));
  }

  /** Call it when the order has new slots, or a challenge. */
  review(): void {
    this.answer();
    this.onRequest?.();
  }

  /** Nothing more is computed or sent. A shard that is under way still runs to its end. */
  abandon(): void {
    this.abandoned = true;
    this.outbox.flush();
    this.interrupt?.();
  }

  private async work(): Promise<void> {
    const { context, order } = this;
    const { seat, setup, trainers } = context;
    const { roundId, round, attempt, queue, unasked = queue.length } = order;
    const [tensors, together] = await trainers.use(
      (trainer) => [trainer.liveTensors(), computesTogether(trainer, setup)] as const,
    );
    this.outbox.add({ type: "started", roundId, tensors });
    if (seededRandom(setup.seed, "absence", round, attempt, seat)() < context.straggling().absence) return;
    let left = queue;
    while (left.length > 0 && !this.abandoned) {
      const needed = left.filter(
        (shard) =>
          order.challenge?.shards.includes(shard) ||
          order.slots.some(({ terms }) => terms.some((term) => term.shard === shard)),
      );
      const offered = order.asked ? [] : left.filter((shard) => queue.indexOf(shard) < unasked);
      const next = together && needed.length > 0 ? needed : (offered.length > 0 ? offered : needed).slice(0, 1);
      if (next.length === 0) {
        this.outbox.flush();
        await new Promise<void>((resolve) => (this.interrupt = this.onRequest = resolve));
        continue;
      }
      left = left.filter((shard) => !next.includes(shard));
      await this.compute(next);
      // A turn of the event loop, in which a request or a newer round can arrive.
      await this.idle(0);
    }
  }

  private async compute(ids: readonly ShardId[]): Promise<void> {
    const { context, weights } = this;
    const { clock, store, trainers } = context;
    const { roundId, round, rate = context.setup.rate } = this.order;
    const shards = ids.flatMap((id) => store.get(id) ?? []);
    if (shards.length === 0) return;
    const began = clock.now();
    const gradients = await trainers.use((trainer) =>
      this.abandoned ? [] : context.gradients({ trainer, weights, round, rate, shards }),
    );
    const results = gradients.flatMap((result, at) => {
      if (!result) context.onSpent(shards[at].id);
      return result ? { ...result, shard: shards[at].id, norm: norm(result.gradient) } : [];
    });
    const isFinite = ({ loss = 0, norm }: (typeof results)[number]) => Number.isFinite(loss + norm);
    if (!results.every(isFinite)) context.onOverflow();
    await this.pace(began, shards.length);
    if (this.abandoned) return;
    const ms = (clock.now() - began) / shards.length;
    for (const result of results) {
      const { shard, loss, norm } = result;
      this.results.set(shard, result);
      const secret = isFinite(result) ? {} : { norm: null };
      this.outbox.add({
        type: "finished",
        roundId,
        shard,
        ms,
        ...(context.setup.protection.secure ? secret : { loss, norm }),
      });
    }
    this.answer();
  }

  private answer(): void {
    const { context, order, results } = this;
    for (const slot of order.slots.filter(({ terms }) => terms.every(({ shard }) => results.has(shard)))) {
      const { finite, payload, omitted } = context.encoder.encode(slot, results, order);
      if (!finite) context.onOverflow();
      if (this.abandoned) return;
      order.slots = order.slots.filter((other) => other !== slot);
      this.outbox.flush();
      if (payload) context.send({ type: "coded", roundId: order.roundId, slot: slot.id, payload, omitted });
    }
    this.answerChallenge();
  }

  private answerChallenge(): void {
    const { context, results } = this;
    const { roundId, challenge } = this.order;
    if (!challenge || this.abandoned) return;
    for (const [shard, { gradient }] of results) {
      if (!challenge.shards.includes(shard)) continue;
      const payload = bytesOf(challenge.projector.project(gradient, context.setup.m));
      context.send({ type: "projections", roundId, shard, payload });
    }
    challenge.shards = challenge.shards.filter((shard) => !results.has(shard));
  }

  /** Idles until the shards have taken as long as the pace and any straggling ask. */
  private async pace(began: number, shards: number): Promise<void> {
    const { clock, setup, straggling } = this.context;
    const busy = clock.now() - began;
    const { slowdown, leastMs } = straggling();
    const due = Math.max(slowdown * Math.max(busy, shards * setup.pace), shards * leastMs);
    if (due > busy) await this.idle(due - busy);
  }

  private idle(ms: number): Promise<void> {
    return new Promise((resolve) => {
      if (this.abandoned) return resolve();
      const cancel = this.context.clock.after(ms, resolve);
      this.interrupt = () => {
        cancel();
        resolve();
      };
    });
  }
}
