import type { Backend, Trainer } from "../../learning/trainer.ts";
import type { Setup } from "../protocol.ts";

/** Starts a backend and a model on it. `fallback` says why the backend is not the one that was asked for. */
export type OpenTrainer = (setup: Setup) => Promise<{ trainer: Trainer; fallback?: string }>;

/** A worker's one trainer, and the queue that keeps calls to it from overlapping. */
export class TrainerQueue {
  private trainer?: Trainer;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly openTrainer: OpenTrainer) {}

  open(setup: Setup): Promise<{ backend: Backend; fallback?: string }> {
    return this.enqueue(async () => {
      this.trainer?.dispose();
      this.trainer = undefined;
      const { trainer, fallback } = await this.openTrainer(setup);
      this.trainer = trainer;
      return { backend: trainer.backend, fallback };
    });
  }

  /** Runs something that loads a model of its own, in turn with the trainer's work. */
  inTurn<T>(action: () => Promise<T>): Promise<T> {
    return this.enqueue(action);
  }

  use<T>(action: (trainer: Trainer) => T | Promise<T>): Promise<T> {
    return this.enqueue(async () => {
      if (!this.trainer) throw new Error("no model is loaded");
      return action(this.trainer);
    });
  }

  close(): Promise<void> {
    return this.enqueue(() => {
      this.trainer?.dispose();
      this.trainer = undefined;
    });
  }

  private enqueue<T>(action: () => T | Promise<T>): Promise<T> {
    const result = this.queue.then(action);
    this.queue = result.catch(() => undefined);
    return result;
  }
}
