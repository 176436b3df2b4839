import { seededRandom } from "../../coding/random.ts";
import { minibatch } from "../../data/batch.ts";
import type { Trainer } from "../../learning/trainer.ts";
import type { Clock } from "../../link/clock.ts";
import type { Handicap, Message, Setup, SlotRequest, ToCoordinator } from "../../wire/messages.ts";
import { encodeVector } from "../../wire/vector.ts";
import type { Bench } from "./bench.ts";
import type { Shelf } from "./shelf.ts";

export interface Workplace {
  readonly clock: Clock;
  readonly bench: Bench;
  readonly shelf: Shelf;
  readonly seat: number;
  readonly setup: Setup;
  handicap(): Handicap;
  post(message: ToCoordinator): void;
  onError(error: unknown): void;
}

/** A worker's part in one round: it computes its shards in order, and answers each slot as soon as it can. */
export class Shift {
  private readonly finished = new Set<number>();
  private waiting: SlotRequest[];
  private abandoned = false;
  private interrupt?: () => void;

  constructor(
    private readonly place: Workplace,
    private readonly order: Message<"round">,
  ) {
    this.waiting = order.slots;
  }

  begin(weights: Float32Array): void {
    this.work(weights).catch((error: unknown) => this.place.onError(error));
  }

  request({ tick, slots }: Message<"encode">): void {
    if (tick !== this.order.tick) return;
    this.waiting = [...this.waiting, ...slots];
    this.answer().catch((error: unknown) => this.place.onError(error));
  }

  /** Nothing more is computed or sent. A shard that is under way still runs to its end. */
  abandon(): void {
    this.abandoned = true;
    this.interrupt?.();
  }

  private async work(weights: Float32Array): Promise<void> {
    const { seat, setup } = this.place;
    const { tick, round, attempt, queue } = this.order;
    const tensors = await this.onBench((trainer) => {
      trainer.setWeights(weights);
      return trainer.liveTensors();
    });
    this.place.post({ type: "started", tick, tensors: tensors ?? this.place.bench.liveTensors });
    if (seededRandom(setup.seed, "absence", round, attempt, seat)() < this.place.handicap().absence) return;
    for (const shard of queue) {
      await this.compute(shard);
      await this.answer();
      // A turn of the event loop, in which a newer round can arrive.
      await this.idle(0);
      if (this.abandoned) return;
    }
  }

  private async compute(shard: number): Promise<void> {
    const { clock, shelf, setup } = this.place;
    const { tick, round } = this.order;
    const rows = shelf.rowsOf(shard);
    if (!rows) return;
    const began = clock.now();
    const batch = minibatch(rows, setup.batch, { seed: setup.seed, round, shard });
    const loss = await this.onBench((trainer) => trainer.compute(shard, batch));
    const busy = clock.now() - began;
    const due = Math.max(busy, setup.pace) * this.place.handicap().slowdown;
    if (due > busy) await this.idle(due - busy);
    if (this.abandoned || loss === undefined) return;
    this.finished.add(shard);
    this.place.post({ type: "finished", tick, shard, loss, ms: clock.now() - began });
  }

  private async answer(): Promise<void> {
    const due = this.waiting.filter((slot) => slot.terms.every(({ shard }) => this.finished.has(shard)));
    this.waiting = this.waiting.filter((slot) => !due.includes(slot));
    for (const { id, terms } of due) {
      const vector = await this.onBench((trainer) => trainer.combine(terms));
      if (!vector || this.abandoned) return;
      this.place.post({ type: "coded", tick: this.order.tick, slot: id, payload: encodeVector(vector) });
    }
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
