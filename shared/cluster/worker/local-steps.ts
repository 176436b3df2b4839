import { minibatch } from "../../data/batch.ts";
import type { Rows } from "../../data/dataset.ts";
import { widthOf } from "../../data/rows.ts";
import type { Scratch } from "../../learning/scratch.ts";
import type { Gradient, Trainer } from "../../learning/trainer.ts";
import type { Setup } from "../../wire/messages.ts";

interface ShardWork extends Setup {
  readonly round: number;
  readonly shard: number;
  readonly scratch: Scratch;
}

/**
 * What a shard contributes to a round: its gradient or, with local steps, the change that SGD makes to the weights
 * over −rate, which is the sum of the gradients on the way. The loss is that of the round's own weights.
 */
export async function shardGradient(
  trainer: Trainer,
  weights: Float32Array,
  rows: Rows,
  { batch, seed, localSteps, rate, round, shard, scratch }: ShardWork,
): Promise<Gradient> {
  const room = (name: string) => scratch.floats(name, weights.length);
  const inputs = scratch.floats("batch", Math.min(batch, rows.labels.length) * widthOf(rows));
  const draw = (step: number) => minibatch(rows, batch, { seed, round, shard, step }, inputs);
  const total = room(`shard ${shard}`);
  const first = await trainer.differentiate(weights, draw(0), total);
  if (localSteps === 1) return first;
  total.set(first.gradient);
  for (let step = 1; step < localSteps; step++) {
    const moved = room("moved");
    for (let i = 0; i < moved.length; i++) moved[i] = weights[i] - rate * total[i];
    const { loss, gradient } = await trainer.differentiate(moved, draw(step), room("step"));
    if (!Number.isFinite(loss)) return { loss, gradient: total };
    for (let i = 0; i < total.length; i++) total[i] += gradient[i];
  }
  return { loss: first.loss, gradient: total };
}
