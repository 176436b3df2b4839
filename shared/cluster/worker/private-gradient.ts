import { bytesOf } from "../../bytes.ts";
import { batchOf } from "../../data/batch.ts";
import type { Rows } from "../../data/dataset.ts";
import { digestRows, widthOf } from "../../data/rows.ts";
import type { Scratch } from "../../learning/scratch.ts";
import { deriveSeed } from "../../random.ts";
import { deriveKey, hashOf } from "../../trust/keys.ts";
import { addNoise, poissonSample } from "../../trust/noise.ts";
import type { CopyTerms, Permit } from "../protocol.ts";
import type { GradientRequest, HeldShard, ShardGradient, ShardGradients } from "./shard-gradient.ts";

/** Resolves to the permit for one answer, or to nothing if no more may be given. The same answer has the same name. */
export type Authorise = (round: number, answer: string) => Promise<Permit | undefined>;

/** For the holder of a copy, whose owner has paid for so many answers. */
export function withinTerms({ steps, lastRound, ...permit }: NonNullable<CopyTerms["permit"]>): Authorise {
  const answers = new Set<string>();
  return (round, answer) => {
    const isAllowed = answers.has(answer) || (round <= lastRound && answers.size < steps);
    if (isAllowed) answers.add(answer);
    return Promise.resolve(isAllowed ? permit : undefined);
  };
}

/**
 * A shard's step of DP-SGD. Its sample and its noise follow from the secret key and from all that decides the answer.
 * So holders add the same noise, a repeated question gets the same answer, and any other gets new noise and is paid for.
 */
export function privateGradients(scratch: Scratch): ShardGradients {
  const weightNames = new WeakMap<Float32Array, string>();
  const rowNames = new WeakMap<Rows, string>();

  async function gradientOf(
    shard: HeldShard,
    { trainer, weights, round }: GradientRequest,
  ): Promise<ShardGradient | undefined> {
    const { id, rows, present, authorise } = shard;
    if (!present.complete) throw new Error(`some rows of shard ${id} never came`);
    // A worker's weights are updated in place, perhaps while the account is being stored.
    const fixed = snapshotOf(weights);
    const answer = [
      round,
      nameOf(fixed, weightNames, () => hashOf(bytesOf(fixed))),
      nameOf(rows, rowNames, () => digestRows(rows)),
    ].join();
    const permit = await authorise?.(round, answer);
    if (!permit) return undefined;

    const { rate, noise, clip } = permit;
    const keyFor = (purpose: string) => deriveKey(permit.key, `${purpose} ${answer}`);
    const chosen = poissonSample(rows.labels.length, rate, keyFor("sample"));
    const gradient = scratch.floats(`shard ${id}`, weights.length).fill(0);
    if (chosen.length > 0) {
      const batch = batchOf(rows, chosen, scratch.floats("batch", chosen.length * widthOf(rows)));
      const summed = await trainer.differentiate(
        fixed,
        { ...batch, clip, seed: deriveSeed(keyFor("dropout")) },
        gradient,
      );
      gradient.set(summed.gradient);
    }
    addNoise(gradient, noise * clip, keyFor("noise"));
    // The sample's own size would tell of the rows.
    const expectedRows = rate * rows.labels.length;
    for (let at = 0; at < gradient.length; at++) gradient[at] /= expectedRows;
    return { gradient };
  }

  let snapshot: { of: Float32Array; copy: Float32Array } | undefined;
  function snapshotOf(weights: Float32Array): Float32Array {
    if (snapshot?.of !== weights) {
      snapshot = { of: weights, copy: scratch.floats("weights", weights.length) };
      snapshot.copy.set(weights);
    }
    return snapshot.copy;
  }

  return async (request) => {
    const gradients: (ShardGradient | undefined)[] = [];
    for (const shard of request.shards) gradients.push(await gradientOf(shard, request));
    return gradients;
  };
}

function nameOf<Thing extends object>(thing: Thing, names: WeakMap<Thing, string>, make: () => string): string {
  const name = names.get(thing) ?? make();
  names.set(thing, name);
  return name;
}
