import { addScaled, norm } from "../../floats.ts";
import type { Codec } from "../codec.ts";

interface Unconfirmed {
  readonly slot: number;
  readonly row: readonly number[];
  /** The reply that was asked for, less the one that was sent. */
  readonly change: Float32Array;
}

/**
 * Sends later what a codec leaves out of a worker's replies. The residual E has the m blocks of a gradient. A reply v
 * whose row of R is the unit vector r goes as v + r·E, and then E += r ⊗ (v − what was sent). So the sum over rounds
 * of what the coordinator decodes is the sum of the true gradients, less the workers' residuals.
 */
export class ErrorFeedback {
  private readonly unconfirmed: Unconfirmed[] = [];
  private sent?: Float32Array;
  /** Arrays to use again. */
  private readonly spare: Float32Array[] = [];

  /** @param residual It counts only replies that the coordinator has used. */
  constructor(
    private readonly codec: Codec,
    readonly residual: Float32Array,
  ) {}

  /**
   * It changes `reply`. `error` is the length of what was left out, relative to what there was to send.
   * A reply that is not finite goes as such, and leaves no trace here.
   */
  encode(reply: Float32Array, { id: slot, row }: { id: number; row: readonly number[] }, seed: number) {
    const { length } = reply;
    // A slot that is asked for twice is used once.
    const repeated = this.unconfirmed.findIndex((earlier) => earlier.slot === slot);
    if (repeated >= 0) this.unconfirmed.splice(repeated, 1);
    const change = this.spare.pop() ?? new Float32Array(length);
    change.set(reply);
    row.forEach((factor, block) => addScaled(reply, this.residual.subarray(block * length), factor));
    for (const earlier of this.unconfirmed) addScaled(reply, earlier.change, dot(row, earlier.row));
    const payload = this.codec.encode(reply, seed);

    const sent = this.codec.addTo((this.sent ??= new Float32Array(length)).fill(0), payload);
    const whole = norm(reply);
    addScaled(change, sent, -1);
    addScaled(reply, sent, -1);
    const left = norm(reply);
    if (Number.isFinite(left)) this.unconfirmed.push({ slot, row, change });
    return { payload, error: left / whole || 0 };
  }

  /** Forgets all that it has yet to send. */
  clear(): void {
    this.confirm([]);
    this.residual.fill(0);
  }

  /** Ends a round. Replies in other slots than these were not used, and count as never sent. */
  confirm(used: readonly number[]): void {
    for (const { slot, row, change } of this.unconfirmed.splice(0)) {
      if (used.includes(slot)) {
        row.forEach((factor, block) => addScaled(this.residual.subarray(block * change.length), change, factor));
      }
      this.spare.push(change);
    }
  }
}

function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((total, value, at) => total + value * b[at], 0);
}
