import type { Batch } from "../data/dataset.ts";
import { median } from "../lists.ts";
import type { Trainer } from "./trainer.ts";

const MOST_TIMINGS = 7;

/** The median milliseconds of a few gradients on a warm trainer. It starts no more once `budgetMs` have passed. */
export async function timeGradient(
  trainer: Trainer,
  weights: Float32Array,
  batch: Batch,
  budgetMs: number,
): Promise<number> {
  const into = new Float32Array(weights.length);
  const timings: number[] = [];
  const deadline = performance.now() + budgetMs;
  do {
    const start = performance.now();
    // A new view, so that loading the weights is timed too, as a round must load them.
    await trainer.differentiate(weights.subarray(), batch, into);
    timings.push(performance.now() - start);
  } while (timings.length < MOST_TIMINGS && performance.now() < deadline);
  return median(timings);
}
