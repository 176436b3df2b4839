import { minibatch } from "../../data/batch.ts";
import type { Rows } from "../../data/dataset.ts";
import type { Gradient, Trainer } from "../../learning/trainer.ts";
import type { Setup } from "../../wire/messages.ts";

/**
 * What a shard contributes to a round: its gradient or, with local steps, the change that SGD makes to the weights
 * over −rate, which is the sum of the gradients on the way. The loss is that of the round's own weights.
 */
export async function shardGradient(
  trainer: Trainer,
  weights: Float32Array,
  rows: Rows,
  { batch, seed, localSteps, rate, round, shard }: Setup & { round: number; shard: number },
): Promise<Gradient> {
  const draw = (step: number) => minibatch(rows, batch, { seed, round, shard, step });
  const first = await trainer.differentiate(weights, draw(0));
  if (localSteps === 1) return first;
  const total = first.gradient.slice();
  for (let step = 1; step < localSteps; step++) {
    const moved = new Float32Array(weights.length);
    for (let i = 0; i < moved.length; i++) moved[i] = weights[i] - rate * total[i];
    const { loss, gradient } = await trainer.differentiate(moved, draw(step));
    if (!Number.isFinite(loss)) return { loss, gradient };
    for (let i = 0; i < total.length; i++) total[i] += gradient[i];
  }
  return { loss: first.loss, gradient: total };
}
