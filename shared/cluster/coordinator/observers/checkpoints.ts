import type { Clock } from "../../../link/clock.ts";
import { type Checkpoint, writeCheckpoint } from "../../checkpoint.ts";
import type { Emit } from "../../events.ts";
import { FailureNotice } from "./guard.ts";

const INTERVAL_MS = 3000;
/** A checkpoint grows with its history. It is written less often once it would take more than 1/50 of the time. */
const INTERVAL_FACTOR = 50;

export type SaveCheckpoint = (bytes: Uint8Array) => Promise<void>;

/** Saves checkpoints beside training. A failure costs a warning, and never the run. */
export class CheckpointWriter {
  private dueAt = -Infinity;
  private saving?: Promise<void>;
  private readonly failures: FailureNotice;

  constructor(
    private readonly clock: Clock,
    emit: Emit,
    private readonly store: SaveCheckpoint | undefined,
  ) {
    this.failures = new FailureNotice(
      emit,
      (cause) => `No checkpoint could be saved (${cause}). Training goes on, but a crash would lose it.`,
    );
  }

  saveIfDue(checkpoint: () => Checkpoint): void {
    if (!this.saving && this.clock.now() >= this.dueAt) void this.save(checkpoint);
  }

  /** Resolves once this checkpoint, and no earlier one, is the last to have been written. */
  async save(checkpoint: () => Checkpoint): Promise<void> {
    const { clock, store, saving: earlier } = this;
    if (!store) return;
    const saving = this.failures.attempt(async () => {
      const began = clock.now();
      const bytes = writeCheckpoint(checkpoint());
      this.dueAt = began + Math.max(INTERVAL_MS, INTERVAL_FACTOR * (clock.now() - began));
      await earlier;
      await store(bytes);
    });
    this.saving = saving;
    await saving;
    if (this.saving === saving) this.saving = undefined;
  }
}
