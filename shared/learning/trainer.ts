import type { Batch } from "../data/dataset.ts";

// Types and names only, so that importing this file loads no TensorFlow.js.

export const BACKENDS = ["webgl", "wasm", "cpu"] as const;
export type Backend = (typeof BACKENDS)[number];

/** A TensorFlow.js Layers topology as JSON text. Its trainable weights, in order, form one flat vector. */
export type Architecture = string;

export interface Gradient {
  readonly loss: number;
  /** Not to be changed: it may be shared. */
  readonly gradient: Float32Array;
}

/** A worker's model. Calls must not overlap. The same array of weights is loaded only once, so new values need a new view. */
export interface Trainer {
  readonly backend: Backend;
  /** The batch's mean loss, and its gradient, which it may put `into` the given array. */
  differentiate(weights: Float32Array, batch: Batch, into?: Float32Array): Promise<Gradient>;
  /** The same for several batches, in one read-back. Only a backend whose read-backs are costly has it. */
  differentiateAll?(weights: Float32Array, batches: readonly Batch[]): Promise<Gradient[]>;
  /** Tensors alive in this thread. It stays flat unless something leaks. */
  liveTensors(): number;
  dispose(): void;
}

/** The errors are in the label's own units. */
export interface RegressionScores {
  readonly r2: number;
  readonly rmse: number;
  readonly mae: number;
}

export interface Evaluation {
  /** NaN in a regression. */
  readonly accuracy: number;
  readonly loss: number;
  /** Accuracy on each class; null for a class with no test rows. */
  readonly perClass: (number | null)[];
  readonly regression?: RegressionScores;
  /** For each test row, the class that was answered or −1 for none, or a regression's scaled value. */
  readonly guesses?: Int32Array | Float32Array;
}

/** What a target applies to: the accuracy, or a regression's R². */
export function scoreOf({ accuracy, regression }: Pick<Evaluation, "accuracy" | "regression">): number {
  return regression?.r2 ?? accuracy;
}
