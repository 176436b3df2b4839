import { messageOf } from "../../input-error.ts";
import type { Clock } from "../../link/clock.ts";
import { type Checkpoint, writeCheckpoint } from "../checkpoint.ts";
import type { Emit } from "../events.ts";

const INTERVAL_MS = 3000;
/** A checkpoint grows with its history. It is written less often once it would take more than 1/50 of the time. */
const REST_FACTOR = 50;

export type SaveCheckpoint = (bytes: Uint8Array) => Promise<void>;

/** Saves checkpoints beside training. A store that fails costs a warning, and never the run. */
export class Keeper {
  private dueAt = -Infinity;
  private saving?: Promise<void>;
  private failing = false;

  constructor(
    private readonly clock: Clock,
    private readonly emit: Emit,
    private readonly store: SaveCheckpoint | undefined,
  ) {}

  consider(checkpoint: () => Checkpoint): void {
    if (this.store && !this.saving && this.clock.now() >= this.dueAt) void this.save(checkpoint());
  }

  /** Resolves once this checkpoint, and no earlier one, is the last to have been written. */
  save(checkpoint: Checkpoint): Promise<void> {
    const { clock, store } = this;
    if (!store) return Promise.resolve();
    const began = clock.now();
    const bytes = writeCheckpoint(checkpoint);
    this.dueAt = began + Math.max(INTERVAL_MS, REST_FACTOR * (clock.now() - began));
    const saving: Promise<void> = Promise.resolve(this.saving)
      .then(() => store(bytes))
      .then(
        () => void (this.failing = false),
        (error: unknown) => this.warn(error),
      )
      .finally(() => {
        if (this.saving === saving) this.saving = undefined;
      });
    return (this.saving = saving);
  }

  private warn(error: unknown): void {
    const message = `No checkpoint could be saved (${messageOf(error)}). Training goes on, but a crash would lose it.`;
    if (!this.failing) this.emit({ type: "notice", message });
    this.failing = true;
  }
}
