/** Adds up the time that synchronous work takes. */
export class WorkTimer {
  private ms = 0;

  constructor(private readonly now: () => number) {}

  time<T>(work: () => T): T {
    const began = this.now();
    const result = work();
    this.ms += this.now() - began;
    return result;
  }

  /** The total since the last call. */
  take(): number {
    const { ms } = this;
    this.ms = 0;
    return ms;
  }
}
