import type { Message } from "../../wire/messages.ts";
import type { Emit } from "../events.ts";
import type { RoundRecord } from "../report.ts";

/** A late reply is counted if its round is among this many latest. */
const LATE_ROUNDS = 100;

/** The records of a run's rounds, to which late replies are added. */
export class History {
  private readonly byTick = new Map<number, RoundRecord>();

  constructor(
    readonly rounds: RoundRecord[],
    private readonly emit: Emit,
  ) {}

  add(tick: number, record: RoundRecord): void {
    this.rounds.push(record);
    this.byTick.set(tick, record);
    const [oldest] = this.byTick.keys();
    if (this.byTick.size > LATE_ROUNDS) this.byTick.delete(oldest);
  }

  countLate(seat: number, { tick }: Message<"coded">, bytes: number): void {
    const record = this.byTick.get(tick);
    if (!record) return;
    record.bytesLate += bytes;
    if (record.late.includes(seat) || record.responders.includes(seat)) return;
    record.late.push(seat);
    this.emit({ type: "late", round: record.round, seat });
  }
}
