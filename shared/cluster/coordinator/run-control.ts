import type { Ending } from "../report.ts";

/** Whether a run is paused or over, and the waits that an end cuts short. */
export class RunControl {
  paused = false;
  private reason?: Ending;
  private resume?: () => void;

  constructor(private readonly onEnd: () => void) {}

  get ending(): Ending | undefined {
    return this.reason;
  }

  /** The first reason stands. */
  end(ending: Ending): void {
    this.reason ??= ending;
    this.onEnd();
    this.wake();
  }

  fail(message: string): void {
    this.end({ reason: "failed", message });
  }

  /** Call it whenever a condition that is waited for may have changed. */
  wake(): void {
    this.resume?.();
  }

  /** Resolves to true once the condition holds, or to false if the run ends first. Calls must not overlap. */
  async until(condition: () => boolean): Promise<boolean> {
    while (!this.reason && !condition()) await new Promise<void>((resolve) => (this.resume = resolve));
    return !this.reason;
  }
}
