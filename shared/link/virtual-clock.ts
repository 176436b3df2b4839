import type { Cancel, Clock } from "./clock.ts";

/** A power of two, so that differences of times are exact and do not depend on how late it is. */
export const TICKS_PER_MS = 1024;

interface Timer {
  readonly at: number;
  action?: () => void;
}

/** A clock that jumps from one timer to the next. Timers that are due together fire in the order they were set. */
export class VirtualClock implements Clock {
  private time = 0;
  /** Latest first, so that the next to fire is popped off the end. */
  private readonly timers: Timer[] = [];
  private readonly held = new Set<Promise<unknown>>();

  now(): number {
    return this.time;
  }

  after(ms: number, action: () => void): Cancel {
    const timer: Timer = { at: this.time + Math.ceil(Math.max(0, ms) * TICKS_PER_MS) / TICKS_PER_MS, action };
    let [low, high] = [0, this.timers.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.timers[middle].at > timer.at) low = middle + 1;
      else high = middle;
    }
    this.timers.splice(low, 0, timer);
    return () => (timer.action = undefined);
  }

  /** Time stands still until this real work is done. */
  hold<T>(work: Promise<T>): Promise<T> {
    const settled: Promise<unknown> = Promise.allSettled([work]).then(() => this.held.delete(settled));
    this.held.add(settled);
    return work;
  }

  /** Moves time on until the promise settles. Rejects if that would take longer than `limitMs`. */
  async run<T>(promise: Promise<T>, limitMs = Infinity): Promise<T> {
    const limit = this.time + limitMs;
    let settled = false;
    void Promise.allSettled([promise]).then(() => (settled = true));
    for (await this.settle(); !settled; await this.settle()) {
      const timer = this.nextTimer();
      if (!timer || timer.at > limit) throw new Error(`Stuck at ${Math.round(this.time)} ms of virtual time.`);
      this.time = timer.at;
      timer.action?.();
    }
    return promise;
  }

  private nextTimer(): Timer | undefined {
    let timer = this.timers.pop();
    while (timer && !timer.action) timer = this.timers.pop();
    return timer;
  }

  /** Lets every promise chain run as far as it can. */
  private async settle(): Promise<void> {
    do {
      await Promise.all(this.held);
      await new Promise((resolve) => setImmediate(resolve));
    } while (this.held.size > 0);
  }
}
