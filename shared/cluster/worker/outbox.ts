import type { Cancel, Clock } from "../../link/clock.ts";
import type { Message, ToCoordinator } from "../protocol.ts";

/** The coordinator hears of a round that takes longer than this before it is over. */
const LONGEST_HOLD_MS = 100;

type Report = Message<"started" | "finished">;

/** In a planned round nobody waits for a worker's reports, so they are held back to travel with its vectors. */
export class Outbox {
  private readonly held: { report: Report; at: number }[] = [];
  private cancel?: Cancel;

  constructor(
    private readonly clock: Clock,
    private readonly send: (message: ToCoordinator) => void,
    private readonly holding: boolean,
  ) {}

  add(report: Report): void {
    if (!this.holding) return this.send(report);
    this.held.push({ report, at: this.clock.now() });
    this.cancel ??= this.clock.after(LONGEST_HOLD_MS, () => this.flush());
  }

  flush(): void {
    this.cancel?.();
    this.cancel = undefined;
    for (const { report, at } of this.held.splice(0)) {
      this.send(report.type === "started" ? { ...report, agoMs: Math.round(this.clock.now() - at) } : report);
    }
  }
}
