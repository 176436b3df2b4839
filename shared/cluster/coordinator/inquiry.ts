import type { RoundId } from "../../ids.ts";
import type { Clock } from "../../link/clock.ts";
import type { Message } from "../protocol.ts";
import type { DecodedRound } from "./round-result.ts";
import type { RunControl } from "./run-control.ts";
import type { Seat } from "./seat.ts";

export type Question = Message<"challenge" | "unmask">;
export type Answer = Message<"projections" | "reveal">;

/** Questions that follow a round's vectors, and come before its step. */
export class Inquiry {
  private current?: {
    roundId: RoundId;
    bytesDown: number;
    bytesUp: number;
    onAnswer(seat: Seat, answer: Answer): void;
  };

  constructor(
    private readonly clock: Clock,
    private readonly control: RunControl,
  ) {}

  /** While it is, the shards must stay as the round had them. */
  get open(): boolean {
    return this.current !== undefined;
  }

  /**
   * Hears the answers about a round while `inquire` runs. Resolves to what that does, and to the round with their bytes
   * added. Calls must not overlap.
   */
  async about<Outcome>(
    round: DecodedRound,
    onAnswer: (seat: Seat, answer: Answer) => void,
    inquire: () => Promise<Outcome>,
  ): Promise<{ outcome: Outcome; round: DecodedRound }> {
    const current = (this.current = {
      roundId: round.id,
      bytesDown: round.bytesDown,
      bytesUp: round.bytesUp,
      onAnswer,
    });
    const outcome = await inquire().finally(() => (this.current = undefined));
    return { outcome, round: { ...round, bytesDown: current.bytesDown, bytesUp: current.bytesUp } };
  }

  ask(seat: Seat, question: Question): void {
    if (this.current && seat.occupied) this.current.bytesDown += seat.channel.send(question);
  }

  /** Waits until the condition holds, the time is up or the run ends. */
  async until(condition: () => boolean, limitMs: number): Promise<void> {
    let isLate = false;
    const cancel = this.clock.after(limitMs, () => {
      isLate = true;
      this.control.wake();
    });
    await this.control.until(() => isLate || condition());
    cancel();
  }

  /** Whether the run has ended, so that a missing answer is nobody's fault. */
  get cutShort(): boolean {
    return this.control.ending !== undefined;
  }

  receive(seat: Seat, answer: Answer, bytes: number): void {
    const { current } = this;
    if (current?.roundId !== answer.roundId) return;
    current.bytesUp += bytes;
    current.onAnswer(seat, answer);
    this.control.wake();
  }
}
