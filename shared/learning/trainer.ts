import type { Batch } from "../data/dataset.ts";

// Types and names only, so that importing this file loads no TensorFlow.js.

export const BACKENDS = ["webgl", "wasm", "cpu"] as const;
export type Backend = (typeof BACKENDS)[number];

/** A TensorFlow.js Layers topology as JSON text. Its trainable weights, in order, form one flat vector. */
export type Architecture = string;

/** A kept shard gradient, and the factor for each of its m blocks. */
export interface Term {
  readonly shard: number;
  readonly coefficients: readonly number[];
}

/** A batch whose gradient is still to be computed, and the factor for each of its m blocks. */
export interface BatchTerm {
  readonly batch: Batch;
  readonly coefficients: readonly number[];
}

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
  /**
   * Each batch's mean loss, and Σ coefficient × block over their gradients, in one read-back.
   * Only a backend whose read-backs are costly has it.
   */
  encode?(weights: Float32Array, terms: readonly BatchTerm[]): Promise<{ losses: number[]; vector: Float32Array }>;
  /** Tensors alive in this thread. It stays flat unless something leaks. */
  liveTensors(): number;
  dispose(): void;
}

export interface Evaluation {
  readonly accuracy: number;
  readonly loss: number;
  /** Accuracy on each class; null for a class with no test rows. */
  readonly perClass: (number | null)[];
}
