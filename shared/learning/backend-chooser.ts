import { digestText } from "../bytes.ts";
import type { Backend, Trainer } from "./trainer.ts";

export interface OpenedTrainer {
  readonly trainer: Trainer;
  /** Why its backend is not the one that was asked for. */
  readonly fallback?: string;
}

export interface BackendTrial {
  /** Trials with the same key have the same result. */
  readonly key: string;
  open(backend: Backend): Promise<OpenedTrainer>;
  /** Milliseconds for a gradient. */
  time(trainer: Trainer): Promise<number>;
}

/** Chooses by timing: a GPU wins on a large model, but for a small one its read-back costs more than wasm's whole step. */
export class BackendChooser {
  private readonly winners = new Map<string, Backend>();

  /** Resolves to the faster trainer, and disposes of the other. Rejects only if neither works. */
  async openFastest(trial: BackendTrial): Promise<OpenedTrainer> {
    const key = digestText(trial.key);
    const known = this.winners.get(key);
    if (known) return trial.open(known);

    const failures: unknown[] = [];
    const timed: (OpenedTrainer & { ms: number })[] = [];
    for (const backend of ["wasm", "webgl"] as const) {
      await openAndTime(trial, backend).then(
        (result) => timed.push(result),
        (error: unknown) => failures.push(error),
      );
    }
    if (timed.length === 0) throw failures[0];
    const [{ trainer }, loser] = timed.sort((a, b) => a.ms - b.ms);
    loser?.trainer.dispose();
    this.winners.set(key, trainer.backend);
    const fallback = timed.find((one) => one.fallback)?.fallback;
    return trainer.backend === "webgl" ? { trainer } : { trainer, fallback };
  }
}

async function openAndTime(trial: BackendTrial, backend: Backend): Promise<OpenedTrainer & { ms: number }> {
  const opened = await trial.open(backend);
  try {
    return { ...opened, ms: await trial.time(opened.trainer) };
  } catch (error) {
    opened.trainer.dispose();
    throw error;
  }
}
