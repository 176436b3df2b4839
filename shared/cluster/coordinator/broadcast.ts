import { addScaled } from "../../floats.ts";
import { deriveSeed } from "../../random.ts";
import { FLOAT32 } from "../../wire/codec.ts";
import { seal } from "../../wire/envelope.ts";
import { applyWeights, type WeightsFormat, type WeightsUpdate } from "../../wire/weights.ts";
import type { Message } from "../protocol.ts";
import type { TrainingState } from "../training-state.ts";

/**
 * The workers' copy of the weights. Through a lossy codec it moves by the encoded difference from the true weights,
 * so whatever one change leaves out is made good by the next, and no error builds up.
 */
export class Broadcast {
  version = 0;
  readonly copy: Float32Array;
  /** The latest changes, sealed once for all workers: as many as together are smaller than the whole copy. */
  private changes: Uint8Array[] = [];
  private whole?: Uint8Array;
  /** Tells a worker to draw version 0 from the seed, if that is where it came from. */
  private readonly fromSeed?: Uint8Array;
  private readonly difference: Float32Array;

  constructor(
    copy: Float32Array,
    private readonly format: WeightsFormat,
    private readonly seed: number,
  ) {
    this.copy = copy.slice();
    this.difference = new Float32Array(copy.length);
    if (equal(format.seeded(), copy)) this.fromSeed = this.seal({ change: false, payload: new Uint8Array() });
  }

  publish({ weights, round }: Pick<TrainingState, "weights" | "round">): void {
    const { format, copy, difference } = this;
    if (equal(weights, copy)) return;
    this.version++;
    this.whole = undefined;
    if (format.codec.lossless) return copy.set(weights);
    difference.set(weights);
    addScaled(difference, copy, -1);
    const change = { change: true, payload: format.codec.encode(difference, deriveSeed(this.seed, "weights", round)) };
    applyWeights(copy, change, format);
    const kept = Math.floor(copy.byteLength / change.payload.length);
    this.changes = [...this.changes, this.seal(change)].slice(-Math.max(1, kept));
  }

  /** Replaces the copy whole. A lossy codec would never make up the difference from weights that have diverged. */
  restart(weights: Float32Array): void {
    this.version++;
    [this.changes, this.whole] = [[], undefined];
    this.copy.set(weights);
  }

  /** The sealed messages that bring a worker from the version it holds, if any, to the current one. */
  since(version: number | undefined): Uint8Array[] {
    const behind = this.version - (version ?? -Infinity);
    if (behind <= this.changes.length) return this.changes.slice(this.changes.length - behind);
    if (this.fromSeed && this.version === this.changes.length) return [this.fromSeed, ...this.changes];
    return [(this.whole ??= this.seal({ change: false, payload: FLOAT32.encode(this.copy, 0) }))];
  }

  private seal(update: WeightsUpdate): Uint8Array {
    const message: Message<"weights"> = { type: "weights", version: this.version, ...update };
    return seal(message);
  }
}

function equal(a: Float32Array, b: Float32Array): boolean {
  return a.every((value, at) => value === b[at]);
}
