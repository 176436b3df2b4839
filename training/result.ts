import type { Report } from "../shared/cluster/report.ts";

export interface TrainingResult {
  /** The content of `report.json`. */
  readonly report: Report;
  /** The trainable weights in the model's order, which is also that of a gradient. */
  readonly weights: Float32Array;
  /** What `out` holds, by name, but for the checkpoint. */
  readonly files: Readonly<Record<string, Uint8Array>>;
}

/** A run began and then failed. It has a `cause` only if the output could not be written. */
export class TrainingError extends Error {
  override name = "TrainingError";
  /** What had been learned. */
  declare readonly result: TrainingResult;

  constructor(message: string, result: TrainingResult, options?: { cause: unknown }) {
    super(message, options);
    // Not enumerable, or an uncaught error would print the whole model.
    Object.defineProperty(this, "result", { value: result });
  }
}
