import { batchRows, minibatch } from "../../data/batch.ts";
import type { Batch, Rows } from "../../data/dataset.ts";
import { widthOf } from "../../data/rows.ts";
import { norm } from "../../floats.ts";
import type { ShardId } from "../../ids.ts";
import type { Scratch } from "../../learning/scratch.ts";
import type { Gradient, Trainer } from "../../learning/trainer.ts";
import type { Setup } from "../protocol.ts";
import type { RowSet } from "../row-set.ts";
import { type Authorise, privateGradients } from "./private-gradient.ts";

export interface HeldShard {
  readonly id: ShardId;
  readonly rows: Rows;
  /** The others are blank. */
  readonly present: RowSet;
  /** In a private run, no answer is given without it. */
  readonly authorise?: Authorise;
}

export interface ShardGradient {
  /** Absent if it is private. */
  readonly loss?: number;
  /** Not to be changed: it may be shared. */
  readonly gradient: Float32Array;
}

export interface GradientRequest {
  readonly trainer: Trainer;
  readonly weights: Float32Array;
  readonly round: number;
  /** The learning rate of local steps. */
  readonly rate: number;
  readonly shards: readonly HeldShard[];
}

/**
 * The one place where rows become gradients, on every backend. It gives one for each shard, which stays valid until
 * that shard is asked for again. All holders of a shard must get the same, so nothing in it may depend on the worker.
 * A shard whose privacy budget is spent gives none.
 */
export type ShardGradients = (request: GradientRequest) => Promise<(ShardGradient | undefined)[]>;

/** The gradients that a setup asks for. */
export function shardGradients(setup: Setup, scratch: Scratch): ShardGradients {
  if (setup.protection.privacy) return privateGradients(scratch);
  const plain = minibatchGradients(setup, scratch);
  const { clip } = setup;
  return clip === null ? plain : rescaled(plain, scratch, (gradient) => Math.min(1, clip / norm(gradient)));
}

/** The same gradients, each times a factor. */
export function rescaled(
  inner: ShardGradients,
  scratch: Scratch,
  factorOf: (gradient: Float32Array) => number,
): ShardGradients {
  return async (request) =>
    (await inner(request)).map((result, at) => {
      if (!result) return undefined;
      const factor = factorOf(result.gradient);
      const gradient = scratch.floats(`shard ${request.shards[at].id}`, result.gradient.length);
      result.gradient.forEach((value, place) => (gradient[place] = factor * value));
      return { ...result, gradient };
    });
}

/** Whether several shards are quicker together than one by one, as on a GPU, which is then read only once. */
export function computesTogether(trainer: Trainer, { localSteps, protection }: Setup): boolean {
  return trainer.differentiateAll !== undefined && localSteps === 1 && !protection.privacy;
}

/** A shard's gradient on its minibatch. */
function minibatchGradients(setup: Setup, scratch: Scratch): ShardGradients {
  const { batch, seed, localSteps } = setup;

  function draw({ id, rows, present }: HeldShard, round: number, step: number): Batch {
    const inputs = scratch.floats(`batch ${id}`, Math.min(batch, rows.labels.length) * widthOf(rows));
    const chosen = { seed, round, shard: id, step };
    if (!present.complete && !batchRows(present.size, batch, chosen).every((row) => present.has(row))) {
      throw new Error(`some rows of shard ${id} for round ${round} never came`);
    }
    return minibatch(rows, batch, chosen, inputs);
  }

  /**
   * With local steps it is the change that SGD makes to the weights, over −rate, which is the sum of the gradients on
   * the way. The loss is that of the round's own weights.
   */
  async function gradientOf(shard: HeldShard, { trainer, weights, round, rate }: GradientRequest): Promise<Gradient> {
    const vector = (name: string) => scratch.floats(name, weights.length);
    const total = vector(`shard ${shard.id}`);
    const first = await trainer.differentiate(weights, draw(shard, round, 0), total);
    if (localSteps === 1) return first;
    total.set(first.gradient);
    for (let step = 1; step < localSteps; step++) {
      const moved = vector("moved");
      for (let i = 0; i < moved.length; i++) moved[i] = weights[i] - rate * total[i];
      const { loss, gradient } = await trainer.differentiate(moved, draw(shard, round, step), vector("step"));
      if (!Number.isFinite(loss)) return { loss, gradient: total };
      for (let i = 0; i < total.length; i++) total[i] += gradient[i];
    }
    return { loss: first.loss, gradient: total };
  }

  return async (request) => {
    const { trainer, weights, round, shards } = request;
    if (trainer.differentiateAll && computesTogether(trainer, setup)) {
      return trainer.differentiateAll(
        weights,
        shards.map((shard) => draw(shard, round, 0)),
      );
    }
    const gradients: Gradient[] = [];
    for (const shard of shards) gradients.push(await gradientOf(shard, request));
    return gradients;
  };
}
