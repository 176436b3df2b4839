import type { Labels } from "../../data/dataset.ts";
import type { ShardId } from "../../ids.ts";
import type { Lie } from "../../job.ts";
import type { Scratch } from "../../learning/scratch.ts";
import type { Setup } from "../protocol.ts";
import { rescaled, type ShardGradient, type ShardGradients } from "./shard-gradient.ts";

/** Gradients that are false while the device is asked to lie. All else that it says fits them, so only a check can tell. */
export function withLies(
  honest: ShardGradients,
  { task, protection }: Setup,
  scratch: Scratch,
  lie: () => Lie | null,
): ShardGradients {
  const first = new Map<ShardId, ShardGradient>();
  const mislabelled = (labels: Labels) =>
    labels.map((label) => (task.target ? -label : (label + 1) % task.classes.length));

  const lies: Record<Lie, ShardGradients> = {
    flip: rescaled(honest, scratch, () => -1),
    // Other labels would make another question of private rows, whose answer the owner has not paid for.
    labels: protection.privacy
      ? honest
      : (request) =>
          honest({
            ...request,
            shards: request.shards.map((shard) => ({
              ...shard,
              rows: { ...shard.rows, labels: mislabelled(shard.rows.labels) },
            })),
          }),
    async lazy(request) {
      const shards = request.shards.filter(({ id }) => !first.has(id));
      const results = shards.length > 0 ? await honest({ ...request, shards }) : [];
      results.forEach(
        (result, at) => result && first.set(shards[at].id, { ...result, gradient: result.gradient.slice() }),
      );
      return request.shards.map(({ id }) => first.get(id));
    },
  };
  return (request) => {
    const kind = lie();
    return (kind ? lies[kind] : honest)(request);
  };
}
