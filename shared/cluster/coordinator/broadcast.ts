import { seal } from "../../wire/envelope.ts";
import type { Message } from "../../wire/messages.ts";
import { encodeVector, type Precision, vectorBytes } from "../../wire/vector.ts";
import { applyWeights } from "../../wire/weights.ts";

/**
 * The workers' copy of the weights. Below float32 it moves by the rounded difference from the true weights,
 * so each rounding error is made good by the next change and none builds up.
 */
export class Broadcast {
  version = 0;
  /** The latest changes, sealed once for all workers: as many as together are smaller than the whole copy. */
  private changes: Uint8Array[] = [];
  private whole?: Uint8Array;
  private readonly difference: Float32Array;
  readonly copy: Float32Array;

  constructor(
    copy: Float32Array,
    private readonly precision: Precision,
  ) {
    this.copy = copy.slice();
    this.difference = new Float32Array(copy.length);
  }

  publish(weights: Float32Array, seed: number): void {
    const { precision, copy, difference } = this;
    const parameters = weights.length;
    this.version++;
    this.whole = undefined;
    if (precision === "float32") return copy.set(weights);
    for (let i = 0; i < parameters; i++) difference[i] = weights[i] - copy[i];
    const change: Message<"weights"> = {
      type: "weights",
      version: this.version,
      change: true,
      payload: encodeVector(difference, precision, seed),
    };
    applyWeights(copy, change, { parameters, precision });
    const kept = Math.floor(copy.byteLength / vectorBytes(parameters, precision));
    this.changes = [...this.changes, seal(change)].slice(-Math.max(1, kept));
  }

  /** The sealed messages that bring a worker from the version it holds, if any, to the current one. */
  since(version: number | undefined): Uint8Array[] {
    const behind = this.version - (version ?? -Infinity);
    if (behind <= this.changes.length) return this.changes.slice(this.changes.length - behind);
    const whole: Message<"weights"> = {
      type: "weights",
      version: this.version,
      change: false,
      payload: encodeVector(this.copy, "float32", 0),
    };
    return [(this.whole ??= seal(whole))];
  }
}
