import { norm } from "../../../floats.ts";
import type { ShardId } from "../../../ids.ts";
import { Scratch } from "../../../learning/scratch.ts";
import type { Projector } from "../../../trust/projections.ts";
import type { Setup } from "../../protocol.ts";
import type { TrainingState } from "../../training-state.ts";
import { type HeldShard, type ShardGradients, shardGradients } from "../../worker/shard-gradient.ts";
import { type OpenTrainer, TrainerQueue } from "../../worker/trainer-queue.ts";
import type { Broadcast } from "../broadcast.ts";
import type { Claim } from "./claims.ts";

interface AuditorOptions {
  /** With its architecture in place. */
  readonly setup: Setup;
  readonly openTrainer: OpenTrainer;
  readonly shardOf: (id: ShardId) => HeldShard;
  readonly broadcast: Broadcast;
  readonly state: TrainingState;
}

/** Computes dealt shards on the coordinator, just as an honest holder does. */
export class Auditor {
  private readonly trainers: TrainerQueue;
  private readonly gradients: ShardGradients;
  private readonly shards = new Map<ShardId, HeldShard>();
  private opening?: Promise<unknown>;
  private loaded?: { version: number; weights: Float32Array };

  constructor(private readonly options: AuditorOptions) {
    this.trainers = new TrainerQueue(options.openTrainer);
    this.gradients = shardGradients(options.setup, new Scratch());
  }

  /** It keeps off the GPU, whose memory and time the page needs. */
  open(): Promise<unknown> {
    const { setup } = this.options;
    return (this.opening ??= this.trainers.open({ ...setup, backend: setup.backend === "cpu" ? "cpu" : "wasm" }));
  }

  async claimOn(id: ShardId, projector: Projector): Promise<Claim> {
    const { setup, broadcast, state, shardOf } = this.options;
    if (this.loaded?.version !== broadcast.version)
      this.loaded = { version: broadcast.version, weights: broadcast.copy.subarray() };
    const { weights } = this.loaded;
    const shard = this.shards.get(id) ?? shardOf(id);
    this.shards.set(id, shard);
    await this.open();
    return this.trainers.use(async (trainer) => {
      const [result] = await this.gradients({
        trainer,
        weights,
        round: state.round + 1,
        rate: state.rate,
        shards: [shard],
      });
      if (!result) throw new Error(`Shard ${id} could not be checked.`);
      return { projections: projector.project(result.gradient, setup.m), norm: norm(result.gradient) };
    });
  }

  close(): void {
    void this.trainers.close();
  }
}
