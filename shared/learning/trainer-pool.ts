import { bytesOf, digestBytes } from "../bytes.ts";
import type { Batch } from "../data/dataset.ts";
import { digestRows } from "../data/rows.ts";
import type { Gradient, Trainer } from "./trainer.ts";

/** Memory for remembered gradients: enough for a round of 256 shards on MNIST. */
const CACHE_BYTES = 128 * 2 ** 20;
const CACHE_ENTRIES = 1024;

/** One trainer for many workers in a process. A gradient that several holders ask for is computed once. */
export function pooled(trainer: Trainer): Trainer {
  const results = new Map<string, Promise<Gradient>>();
  const versions = new WeakMap<Float32Array, string>();
  let latest = { version: "", weights: new Float32Array() as Float32Array };
  let queue: Promise<unknown> = Promise.resolve();

  function differentiate(weights: Float32Array, batch: Batch): Promise<Gradient> {
    const version = versions.get(weights) ?? digestBytes(bytesOf(weights));
    versions.set(weights, version);
    const key = [version, digestRows({ features: batch.inputs, labels: batch.labels }), batch.seed, batch.clip].join();
    const known = results.get(key);
    if (known) return known;
    // Equal weights go to the trainer as the same array, which it loads only once.
    if (version !== latest.version) latest = { version, weights: weights.slice() };
    const shared = latest.weights;
    const result = queue.then(() => trainer.differentiate(shared, batch));
    queue = result.catch(() => undefined);
    results.set(key, result);
    const [oldest] = results.keys();
    if (results.size * weights.byteLength > CACHE_BYTES || results.size > CACHE_ENTRIES) results.delete(oldest);
    return result;
  }

  return { backend: trainer.backend, differentiate, liveTensors: () => trainer.liveTensors(), dispose() {} };
}
