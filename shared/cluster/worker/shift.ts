import { deriveSeed, seededRandom } from "../../coding/random.ts";
import { minibatch } from "../../data/batch.ts";
import { sumBlocks } from "../../learning/blocks.ts";
import type { Scratch } from "../../learning/scratch.ts";
import type { Trainer } from "../../learning/trainer.ts";
import type { Clock } from "../../link/clock.ts";
import type { Handicap, Message, Setup, SlotRequest, ToCoordinator } from "../../wire/messages.ts";
import { allFinite, encodeVector } from "../../wire/vector.ts";
import type { Bench } from "./bench.ts";
import { shardGradient } from "./local-steps.ts";
import type { Shelf } from "./shelf.ts";

export interface Workplace {
  readonly clock: Clock;
  readonly bench: Bench;
  readonly shelf: Shelf;
  readonly scratch: Scratch;
  readonly seat: number;
  readonly setup: Setup;
  handicap(): Handicap;
  post(message: ToCoordinator): void;
  onError(error: unknown): void;
  /** Called before a result that is not finite is sent. It may abandon the round. */
  onOverflow(): void;
}

/** A worker's part in one round: it computes its shards in order, and answers each slot as soon as it can. */
export class Shift {
  /** Kept to the end of the round, since the coordinator may ask again. */
  private readonly gradients = new Map<number, Float32Array>();
  private waiting: SlotRequest[];
  private abandoned = false;
  private asked = false;
  private interrupt?: () => void;
  private onRequest?: () => void;

  constructor(
    private readonly place: Workplace,
    private readonly order: Message<"round">,
    private readonly weights: Float32Array,
  ) {
    this.waiting = order.slots;
  }

  begin(): void {
    this.work().catch((error: unknown) => this.abandoned || this.place.onError(error));
  }

  request({ tick, slots }: Message<"encode">): void {
    if (tick !== this.order.tick) return;
    this.waiting = [...this.waiting, ...slots];
    this.asked = true;
    this.answer();
    this.onRequest?.();
  }

  /** Nothing more is computed or sent. A shard that is under way still runs to its end. */
  abandon(): void {
    this.abandoned = true;
    this.interrupt?.();
  }

  private async work(): Promise<void> {
    const { seat, setup, bench } = this.place;
    const { tick, round, attempt, queue } = this.order;
    this.place.post({ type: "started", tick, tensors: await bench.use((trainer) => trainer.liveTensors()) });
    if (seededRandom(setup.seed, "absence", round, attempt, seat)() < this.place.handicap().absence) return;
    if (await this.computeAtOnce()) return;
    const left = new Set(queue);
    while (left.size > 0 && !this.abandoned) {
      // Once the coordinator has begun to ask, further shards are computed only if it asks for them.
      const shard = [...left].find((one) => !this.asked || this.waiting.some((slot) => needs(slot, one)));
      if (shard === undefined) {
        await new Promise<void>((resolve) => (this.interrupt = this.onRequest = resolve));
        continue;
      }
      left.delete(shard);
      await this.compute(shard);
      this.answer();
      // A turn of the event loop, in which a request or a newer round can arrive.
      await this.idle(0);
    }
  }

  private async compute(shard: number): Promise<void> {
    const { clock, shelf, setup, scratch } = this.place;
    const { tick, round } = this.order;
    const rows = shelf.rowsOf(shard);
    if (!rows) return;
    const began = clock.now();
    const result = await this.onBench((trainer) =>
      shardGradient(trainer, this.weights, rows, { ...setup, round, shard, scratch }),
    );
    if (result && !Number.isFinite(result.loss)) this.place.onOverflow();
    await this.pace(began, 1);
    if (this.abandoned || !result) return;
    this.gradients.set(shard, result.gradient);
    this.place.post({ type: "finished", tick, shard, loss: result.loss, ms: clock.now() - began });
  }

  /** When the coefficients come with the round, a GPU can code the shards itself and be read once. Says if it did. */
  private async computeAtOnce(): Promise<boolean> {
    const { clock, shelf, setup } = this.place;
    const { tick, round, slots } = this.order;
    if (slots.length !== 1 || setup.localSteps > 1) return false;
    const [{ id, terms }] = slots;
    const began = clock.now();
    const batches = () =>
      terms.flatMap(({ shard, coefficients }) => {
        const rows = shelf.rowsOf(shard);
        return rows ? [{ batch: minibatch(rows, setup.batch, { seed: setup.seed, round, shard }), coefficients }] : [];
      });
    const coded = await this.onBench((trainer) => trainer.encode?.(this.weights, batches()));
    if (coded?.losses.length !== terms.length) return false;
    if (!coded.losses.every(Number.isFinite)) this.place.onOverflow();
    await this.pace(began, terms.length);
    if (this.abandoned) return true;
    const ms = (clock.now() - began) / terms.length;
    terms.forEach(({ shard }, at) => this.place.post({ type: "finished", tick, shard, loss: coded.losses[at], ms }));
    this.send(id, coded.vector);
    return true;
  }

  private answer(): void {
    const due = this.waiting.filter((slot) => slot.terms.every(({ shard }) => this.gradients.has(shard)));
    this.waiting = this.waiting.filter((slot) => !due.includes(slot));
    for (const { id, terms } of due) this.send(id, sumBlocks(terms, this.gradients, this.place.scratch));
  }

  private send(slot: number, vector: Float32Array): void {
    const { seed, precision } = this.place.setup;
    const { tick, round } = this.order;
    if (!allFinite(vector)) this.place.onOverflow();
    if (this.abandoned) return;
    const payload = encodeVector(vector, precision, deriveSeed(seed, "reply", round, slot));
    this.place.post({ type: "coded", tick, slot, payload });
  }

  /** Idles until the shards have taken as long as the pace and any induced slowness ask. */
  private async pace(began: number, shards: number): Promise<void> {
    const { clock, setup } = this.place;
    const busy = clock.now() - began;
    const { slowdown, leastMs } = this.place.handicap();
    const due = Math.max(slowdown * Math.max(busy, shards * setup.pace), shards * leastMs);
    if (due > busy) await this.idle(due - busy);
  }

  /** Skips the action if the round is abandoned while it waits its turn. */
  private onBench<T>(action: (trainer: Trainer) => T | Promise<T>): Promise<T | undefined> {
    return this.place.bench.use(async (trainer) => (this.abandoned ? undefined : action(trainer)));
  }

  private idle(ms: number): Promise<void> {
    return new Promise((resolve) => {
      if (this.abandoned) return resolve();
      const cancel = this.place.clock.after(ms, resolve);
      this.interrupt = () => {
        cancel();
        resolve();
      };
    });
  }
}

function needs({ terms }: SlotRequest, shard: number): boolean {
  return terms.some((term) => term.shard === shard);
}
