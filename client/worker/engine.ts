// A Web Worker, because a hidden tab's main thread runs its timers and WebGL only once a second.
import { expose } from "comlink";
import type { LatestModel } from "../../shared/cluster/worker/downloads.ts";
import type { RowSource } from "../../shared/cluster/worker/own-data.ts";
import { stayConnected } from "../../shared/cluster/worker/reconnect.ts";
import type { Conditions, WorkerStatus } from "../../shared/cluster/worker/status.ts";
import { ClusterWorker } from "../../shared/cluster/worker/worker.ts";
import { rowWidth } from "../../shared/data/rows.ts";
import type { Task, TaskExtractor } from "../../shared/data/task.ts";
import type { Predictor } from "../../shared/learning/predictor.ts";
import type { Architecture } from "../../shared/learning/trainer.ts";
import { systemClock } from "../../shared/link/clock.ts";
import type { Link } from "../../shared/link/link.ts";
import { borrowLink, type LentLink } from "../../shared/link/port-link.ts";
import { openAccountStore } from "./account-store.ts";
import { ExtractorCache } from "./extraction.ts";
import type { Identity } from "./identity.ts";
import { openShardCache } from "./shard-cache.ts";
import { SkippableClock } from "./skippable-clock.ts";
import { StatusThrottle, type StatusUpdate } from "./status-throttle.ts";

/** Opens links for the engine. The page implements it, because WebRTC works only on the main thread. */
export interface LinkProvider {
  /** A link to the coordinator, and the address at which peers can dial this device. */
  connect(): Promise<{ link: LentLink; address: string }>;
  dial(address: string): Promise<LentLink>;
  /** Why there is no link, or null once there is one. */
  onOutage(reason: string | null): void;
}

const importLearning = () => import("./learning.ts");

class WorkerEngine {
  private readonly cache = openShardCache();
  private readonly extractors = new ExtractorCache();
  private readonly retryClock = new SkippableClock(systemClock);
  /** Set for each connection to a room, since one worker can outlast several. */
  private readonly peers = {
    address: "",
    dial: (address: string) => Promise.reject<Link>(new Error(`${address} is out of reach`)),
  };
  private worker?: ClusterWorker;
  private token?: string;
  private serving?: AbortController;
  private statusThrottle?: StatusThrottle;
  private preview?: { architecture: Architecture; predictor: Predictor };
  private task: Task | null = null;

  open(onUpdate: (update: StatusUpdate) => unknown): void {
    this.statusThrottle = new StatusThrottle(systemClock, () => this.worker?.held ?? [], onUpdate);
  }

  /** The page gets status updates only while it is visible. */
  setVisible(visible: boolean): void {
    this.statusThrottle?.setVisible(visible);
  }

  /** With the same token as before, the worker keeps its shards, its model and its owner's rows. */
  setIdentity({ token, name, copies, conditions }: Identity): void {
    if (!this.worker || token !== this.token) {
      this.token = token;
      this.worker = new ClusterWorker({
        ...{ token, name, clock: systemClock, cache: this.cache, peers: this.peers },
        accountStore: openAccountStore(token),
        openTrainer: async (setup) => (await importLearning()).openTrainer(setup),
        profile: async () => (await importLearning()).profile(),
        onStatus: (status) => this.onStatus(status),
      });
    }
    this.worker.rename(name);
    this.worker.allowCopies(copies);
    this.worker.insist(conditions);
  }

  /** Serves the coordinator over one link after another. Resolves to why it stopped, or to null after `leave`. */
  serve(links: LinkProvider): Promise<string | null> {
    const { worker } = this;
    if (!worker) throw new Error("the engine has no identity yet");
    this.serving = new AbortController();
    this.peers.dial = async (address) => borrowLink(await links.dial(address));
    return stayConnected({
      clock: this.retryClock,
      connect: async () => {
        const { link, address } = await links.connect();
        this.peers.address = address;
        return borrowLink(link);
      },
      serve: (link) => worker.serve(link),
      onOutage: (reason) => links.onOutage(reason),
      signal: this.serving.signal,
    });
  }

  accept(link: LentLink): void {
    this.worker?.accept(borrowLink(link));
  }

  bring(source: RowSource): void {
    this.worker?.bring(source);
  }

  allowCopies(copies: number): void {
    this.worker?.allowCopies(copies);
  }

  insist(conditions: Conditions): void {
    this.worker?.insist(conditions);
  }

  /** Ends any wait before the next attempt to connect. */
  retryNow(): void {
    this.retryClock.skipWaits();
  }

  leave(): void {
    this.serving?.abort();
    this.worker?.leave();
  }

  slowSelf(on: boolean): void {
    this.worker?.slowSelf(on);
  }

  async extract(extractor: TaskExtractor, pixels: Float32Array): Promise<Float32Array> {
    if (!this.worker) throw new Error("the engine has no identity yet");
    return (await this.extractors.open(extractor, this.worker.downloads)).apply(pixels);
  }

  /** Class probabilities by the latest weights that came in a round. Calls must not overlap. */
  async predict(inputs: Float32Array): Promise<Float32Array | undefined> {
    const { model, downloads } = this.worker ?? {};
    return this.predictWith(model && downloads && { ...model, setup: await downloads.complete(model.setup) }, inputs);
  }

  /** The same by the coordinator's own weights, which it is asked for, if they were trained for this task. */
  async predictByLatest(task: Task, inputs: Float32Array): Promise<Float32Array | undefined> {
    const model = await this.worker?.downloads.latestModel();
    return JSON.stringify(model?.setup.task) === JSON.stringify(task) ? this.predictWith(model, inputs) : undefined;
  }

  /** On a network apart from the trainer's. */
  private async predictWith(model: LatestModel | undefined, inputs: Float32Array): Promise<Float32Array | undefined> {
    if (!model || inputs.length !== rowWidth(model.setup.task)) return undefined;
    const { architecture, task } = model.setup;
    if (this.preview?.architecture !== architecture) {
      const predictor = await (await importLearning()).openPredictor(architecture, task);
      this.preview?.predictor.dispose();
      this.preview = { architecture, predictor };
    }
    return this.preview.predictor.predict(model.weights, inputs);
  }

  private onStatus(status: WorkerStatus): void {
    const { task, invited } = status;
    // The extractor downloads while the owner takes the first photo. If that fails, the photo tries again and says why.
    if (invited && task?.extractor && task !== this.task && this.worker) {
      this.extractors.open(task.extractor, this.worker.downloads).catch(() => {});
    }
    this.task = task;
    this.statusThrottle?.note(status);
  }
}

export type { WorkerEngine };

expose(new WorkerEngine());
