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

/** A worker's model. Calls must not overlap. */
export interface Trainer {
  readonly backend: Backend;
  /** Starts a round: takes a copy of the weights, and forgets the kept gradients. */
  setWeights(weights: Float32Array): void;
  /** Computes the batch's mean gradient, keeps it under `shard`, and resolves to the mean loss. */
  compute(shard: number, batch: Batch): Promise<number>;
  /** Σ coefficient × block over the terms, of length ⌈d/m⌉; the last block is zero-padded. */
  combine(terms: readonly Term[]): Promise<Float32Array>;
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
