// A Web Worker, because a hidden tab's main thread runs its timers and WebGL only once a second.
import { expose } from "comlink";
import type { Setup } from "../../shared/cluster/protocol.ts";
import type { RowSource } from "../../shared/cluster/worker/own-data.ts";
import { stayConnected } from "../../shared/cluster/worker/reconnect.ts";
import { ClusterWorker } from "../../shared/cluster/worker/worker.ts";
import { featureCount } from "../../shared/data/rows.ts";
import type { Predictor } from "../../shared/learning/predictor.ts";
import { systemClock } from "../../shared/link/clock.ts";
import type { Link } from "../../shared/link/link.ts";
import { borrowLink, type LentLink } from "../../shared/link/port-link.ts";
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
  private preview?: { setup: Setup; predictor: Predictor };

  open(onUpdate: (update: StatusUpdate) => unknown): void {
    this.statusThrottle = new StatusThrottle(systemClock, () => this.worker?.held ?? [], onUpdate);
  }

  /** The page gets status updates only while it is visible. */
  setVisible(visible: boolean): void {
    this.statusThrottle?.setVisible(visible);
  }

  /** With the same token as before, the worker keeps its shards, its model and its owner's rows. */
  setIdentity({ token, name, copies }: Pick<Identity, "token" | "name" | "copies">): void {
    if (!this.worker || token !== this.token) {
      this.token = token;
      this.worker = new ClusterWorker({
        ...{ token, name, clock: systemClock, cache: this.cache, peers: this.peers },
        openTrainer: async (setup) => (await importLearning()).openTrainer(setup),
        profile: async () => (await importLearning()).profile(),
        onStatus: (status) => this.statusThrottle?.note(status),
      });
    }
    this.worker.rename(name);
    this.worker.allowCopies(copies);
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

  /** Class probabilities by the latest weights that came, on a network apart from the trainer's. Calls must not overlap. */
  async predict(inputs: Float32Array): Promise<Float32Array | undefined> {
    const { setup, weights } = this.worker?.model ?? {};
    if (!setup || !weights || inputs.length !== featureCount(setup.task)) return undefined;
    if (this.preview?.setup !== setup) {
      const predictor = await (await importLearning()).openPredictor(setup.architecture, setup.task);
      this.preview?.predictor.dispose();
      this.preview = { setup, predictor };
    }
    return this.preview.predictor.predict(weights, inputs);
  }
}

export type { WorkerEngine };

expose(new WorkerEngine());
