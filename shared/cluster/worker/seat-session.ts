import type { RunId } from "../../ids.ts";
import { messageOf } from "../../input-error.ts";
import { Scratch } from "../../learning/scratch.ts";
import type { Backend } from "../../learning/trainer.ts";
import type { Clock } from "../../link/clock.ts";
import { Projector } from "../../trust/projections.ts";
import { applyWeights, type WeightsFormat } from "../../wire/weights.ts";
import { codecsOf, weightsFormatOf } from "../codecs.ts";
import type { Message, PeerMessage, Setup, ToCoordinator, ToWorker } from "../protocol.ts";
import type { Downloads } from "./downloads.ts";
import { withLies } from "./lying.ts";
import { Masker } from "./masker.ts";
import type { OwnData } from "./own-data.ts";
import { cannotCompute, problemReport } from "./problems.ts";
import { ReplyEncoder } from "./reply-encoder.ts";
import { type RoundOrder, RoundTask, type TaskContext } from "./round-task.ts";
import { shardGradients } from "./shard-gradient.ts";
import type { ShardStore } from "./shard-store.ts";
import type { WorkerStatus } from "./status.ts";
import type { TrainerQueue } from "./trainer-queue.ts";

/** The parts of a worker that outlast a seat. */
export interface WorkerParts {
  readonly clock: Clock;
  readonly trainers: TrainerQueue;
  readonly store: ShardStore;
  readonly ownData: OwnData;
  readonly downloads: Downloads;
  status(): WorkerStatus;
  update(change: Partial<WorkerStatus>): void;
  send(message: ToCoordinator): void;
}

/** A worker's time in one seat of one run: its shards, its copy of the weights, and its rounds. */
export class SeatSession {
  readonly setup: Setup;
  weights?: Float32Array;
  /** The rounds that it knows to be over. */
  done: number;
  private readonly runId: RunId;
  private readonly context: TaskContext;
  private readonly weightsFormat: WeightsFormat;
  private readonly blockLength: number;
  private readonly masker?: Masker;
  private version?: number;
  private backend?: Backend;
  private loweredRate?: number;
  private task?: RoundTask;
  /** The latest round. A change of straggling or of backend begins it again. */
  private order?: RoundOrder;
  /** As JSON, so that the rows of later rounds do not make it say so again. */
  private toldReady = "";
  private recovering = false;
  private ended = false;

  constructor(
    private readonly parts: WorkerParts,
    { runId, seat, shards, done, setup }: Message<"seat">,
    residual?: Float32Array,
  ) {
    const { clock, trainers, store } = parts;
    const scratch = new Scratch();
    const codecs = codecsOf(setup);
    [this.runId, this.setup, this.weightsFormat] = [runId, setup, weightsFormatOf(setup, codecs)];
    [this.done, this.blockLength] = [done, codecs.layout.blockLength];
    this.masker = setup.protection.secure ? new Masker(runId) : undefined;
    this.context = {
      ...{ clock, seat, setup, trainers, store },
      gradients: withLies(shardGradients(setup, scratch), setup, scratch, () => parts.status().lie),
      encoder: new ReplyEncoder(setup, codecs, scratch, this.masker, residual),
      straggling: () => parts.status().straggling,
      send: (message) => this.send(message),
      onError: (error) => this.recover(error),
      onOverflow: () => this.backend === "webgl" && this.recover("it gave values that are not finite"),
      onSpent: (shard) => this.withdraw(store.digestOf(shard)),
    };
    store.open(setup);
    const counts = { round: 0, replies: 0, computed: 0, allShards: shards };
    parts.update({ ...counts, state: "loading", seat, task: setup.task, setAside: null });
    this.openTrainer(setup.backend);
  }

  receive(message: ToWorker | PeerMessage): void {
    switch (message.type) {
      case "hold":
        return void this.hold(message);
      case "dealing":
        this.parts.store.onDealing(message);
        return this.reportReadiness();
      case "terms":
        return this.parts.store.onTerms(message);
      case "piece":
        this.parts.store.add(message);
        return this.reportReadiness();
      case "weights":
        if (message.version === this.version) return;
        this.dropRound();
        this.order = undefined;
        this.version = message.version;
        this.weights = applyWeights(this.weights, message, this.weightsFormat);
        return;
      case "round":
        if (message.roundId === this.order?.roundId) return;
        this.dropRound();
        this.settleResidual(message.used ?? []);
        if (message.rate !== this.loweredRate) this.context.encoder.feedback?.clear();
        this.loweredRate = message.rate;
        this.done = Math.max(this.done, message.round - 1);
        this.order = { ...message, asked: false };
        return this.beginRound();
      case "encode":
        if (message.roundId !== this.order?.roundId) return;
        this.order.slots = [...this.order.slots, ...message.slots];
        this.order.asked = true;
        this.order.sum = message.sum;
        return this.task?.review();
      case "challenge":
        // Projections would tell of a gradient that a secure sum is to hide.
        if (message.roundId !== this.order?.roundId || !this.setup.verify || this.masker) return;
        this.order.challenge = { projector: new Projector(this.blockLength, message.key), shards: message.shards };
        this.order.asked = true;
        return this.task?.review();
      case "unmask":
        return this.reveal(message);
      case "straggle":
        return this.beginRound();
    }
  }

  /** Tells the codec which of the last round's replies were used, and returns what it has yet to send. */
  settleResidual(used: readonly number[]): Float32Array | undefined {
    const { feedback } = this.context.encoder;
    feedback?.confirm(used);
    return feedback?.residual;
  }

  /** Computes on these rows no more, whatever the coordinator goes on to ask. */
  withdraw(digest: string | undefined): void {
    if (digest === undefined || !this.parts.store.drop(digest)) return;
    this.reportReadiness();
  }

  dropRound(): void {
    this.task?.abandon();
    this.task = undefined;
  }

  end(): void {
    this.ended = true;
    this.dropRound();
    this.parts.store.close();
    void this.parts.trainers.close();
    this.parts.update({ state: "idle", seat: null, loaded: 0, classLoading: null, paused: false });
  }

  private send(message: ToCoordinator): void {
    if (this.ended) return;
    const { parts } = this;
    parts.send(message);
    if (message.type === "coded") parts.update({ replies: parts.status().replies + 1 });
    if (message.type === "finished") parts.update({ computed: parts.status().computed + 1 });
  }

  private reveal({ roundId }: Message<"unmask">): void {
    const key = this.masker?.reveal(roundId);
    if (key) this.send({ type: "reveal", roundId, key });
  }

  private async hold({ shards }: Message<"hold">): Promise<void> {
    const { store, ownData } = this.parts;
    // Rows that its owner is bringing are offered before it says that it is ready, so the first round has them.
    await ownData.reading;
    if (this.ended) return;
    this.send({ type: "want", runId: this.runId, ...(await store.expect(shards, ownData.heldUnder(this.setup))) });
    this.toldReady = "";
    this.reportReadiness();
  }

  private reportReadiness(): void {
    if (this.ended) return;
    const { runId, backend, parts } = this;
    const { shards, loaded, usable, digests } = parts.store;
    parts.update({ shards, loaded });
    if (!backend || !usable) return;
    const ready: ToCoordinator = { type: "ready", runId, backend, digests, key: this.masker?.publicKey };
    if (JSON.stringify(ready) === this.toldReady) return;
    this.toldReady = JSON.stringify(ready);
    this.send(ready);
    parts.update({ state: "training", backend });
  }

  private beginRound(): void {
    const { order, weights } = this;
    this.dropRound();
    if (!order || !weights || this.ended || this.parts.status().straggling.frozen) return;
    // Round 0 has no work. It is confirmed at once, ahead of being ready, or the first could begin without this seat.
    if (order.round === 0) return this.send({ type: "started", roundId: order.roundId, tensors: 0 });
    this.task = new RoundTask(this.context, order, weights);
    this.parts.update({ round: order.round });
  }

  private openTrainer(choice: Setup["backend"]): void {
    const { trainers, downloads } = this.parts;
    const open = async (setup: Setup) => (this.ended ? undefined : trainers.open({ ...setup, backend: choice }));
    (this.setup.attached ? downloads.complete(this.setup).then(open) : open(this.setup)).then(
      (opened) => {
        if (!opened) return;
        const { backend, fallback } = opened;
        if (fallback) this.send(problemReport(fallback, false));
        this.backend = backend;
        this.reportReadiness();
        if (this.recovering) this.beginRound();
        this.recovering = false;
      },
      (error: unknown) => this.giveUp(error),
    );
  }

  /** A GPU can lose its context or go wrong at any time. */
  private recover(error: unknown): void {
    if (this.recovering || this.ended) return;
    if (this.backend !== "webgl") return this.giveUp(error);
    this.recovering = true;
    this.dropRound();
    this.send(problemReport(`WebGL failed (${messageOf(error)}), so it moves to wasm.`, false));
    this.openTrainer("wasm");
  }

  private giveUp(error: unknown): void {
    this.send(cannotCompute(error));
  }
}
