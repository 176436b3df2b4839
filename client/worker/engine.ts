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
import { HurriedClock } from "./hurried-clock.ts";
import type { Identity } from "./identity.ts";
import { type News, Reporter } from "./reporter.ts";
import { openShardCache } from "./shard-cache.ts";

/** The page's part in a visit: WebRTC lives on its main thread. */
export interface Doorway {
  /** A link to the coordinator, and the address at which peers can dial this device. */
  connect(): Promise<{ link: LentLink; address: string }>;
  dial(address: string): Promise<LentLink>;
  /** Why there is no link, or null once there is one. */
  onOutage(reason: string | null): void;
}

const learning = () => import("./learning.ts");

class WorkerEngine {
  private readonly cache = openShardCache();
  private readonly retryClock = new HurriedClock(systemClock);
  /** Filled in by each visit, since a worker outlasts them. */
  private readonly peers = {
    address: "",
    dial: (address: string) => Promise.reject<Link>(new Error(`${address} is out of reach`)),
  };
  private worker?: ClusterWorker;
  private token?: string;
  private attendance?: AbortController;
  private reporter?: Reporter;
  private reader?: { setup: Setup; predictor: Predictor };

  open(tell: (news: News) => unknown): void {
    this.reporter = new Reporter(systemClock, () => this.worker?.held ?? [], tell);
  }

  /** The page gets news only while it is watched. */
  setWatched(watched: boolean): void {
    this.reporter?.setWatched(watched);
  }

  /** Under the same token as before, it still has its shards, its model and its owner's rows. */
  become({ token, name, copies }: Pick<Identity, "token" | "name" | "copies">): void {
    if (!this.worker || token !== this.token) {
      this.token = token;
      this.worker = new ClusterWorker({
        ...{ token, name, clock: systemClock, cache: this.cache, peers: this.peers },
        openTrainer: async (setup) => (await learning()).openTrainer(setup),
        profile: async () => (await learning()).profile(),
        onStatus: (status) => this.reporter?.note(status),
      });
    }
    this.worker.rename(name);
    this.worker.allowCopies(copies);
  }

  /** Serves the coordinator over one link after another. Resolves to why it stopped, or to null after `leave`. */
  attend(doorway: Doorway): Promise<string | null> {
    const { worker } = this;
    if (!worker) throw new Error("the engine has no identity yet");
    this.attendance = new AbortController();
    this.peers.dial = async (address) => borrowLink(await doorway.dial(address));
    return stayConnected({
      clock: this.retryClock,
      connect: async () => {
        const { link, address } = await doorway.connect();
        this.peers.address = address;
        return borrowLink(link);
      },
      serve: (link) => worker.serve(link),
      onOutage: (reason) => doorway.onOutage(reason),
      signal: this.attendance.signal,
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

  /** If it is waiting to connect again, it waits no longer. */
  hurry(): void {
    this.retryClock.hurry();
  }

  leave(): void {
    this.attendance?.abort();
    this.worker?.leave();
  }

  slowSelf(on: boolean): void {
    this.worker?.slowSelf(on);
  }

  /** Class probabilities by the latest weights that came, on a network apart from the trainer's. Calls must not overlap. */
  async predict(inputs: Float32Array): Promise<Float32Array | undefined> {
    const { setup, weights } = this.worker?.model ?? {};
    if (!setup || !weights || inputs.length !== featureCount(setup.task)) return undefined;
    if (this.reader?.setup !== setup) {
      const predictor = await (await learning()).openPredictor(setup.architecture, setup.task);
      this.reader?.predictor.dispose();
      this.reader = { setup, predictor };
    }
    return this.reader.predictor.predict(weights, inputs);
  }
}

export type { WorkerEngine };

expose(new WorkerEngine());
