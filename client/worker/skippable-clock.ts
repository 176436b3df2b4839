import type { Cancel, Clock } from "../../shared/link/clock.ts";

/** A clock whose waits can be cut short. */
export class SkippableClock implements Clock {
  private readonly waits = new Set<() => void>();

  constructor(private readonly clock: Clock) {}

  now(): number {
    return this.clock.now();
  }

  after(ms: number, action: () => void): Cancel {
    const cancel = () => {
      stopTimer();
      this.waits.delete(end);
    };
    const end = () => {
      cancel();
      action();
    };
    const stopTimer = this.clock.after(ms, end);
    this.waits.add(end);
    return cancel;
  }

  skipWaits(): void {
    for (const end of [...this.waits]) end();
  }
}
