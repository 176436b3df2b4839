// A Web Worker, because a hidden tab's main thread runs its timers and WebGL only once a second.
import { expose } from "comlink";
import { attend } from "../../shared/cluster/worker/attend.ts";
import { ClusterWorker } from "../../shared/cluster/worker/worker.ts";
import { featureCount } from "../../shared/data/rows.ts";
import type { Predictor } from "../../shared/learning/predictor.ts";
import { systemClock } from "../../shared/link/clock.ts";
import { borrowLink, type LentLink } from "../../shared/link/port-link.ts";
import type { Setup } from "../../shared/wire/messages.ts";
import { HurriedClock } from "./hurried-clock.ts";
import type { Identity } from "./identity.ts";
import { type News, Reporter } from "./reporter.ts";
import { openShardCache } from "./shard-cache.ts";

type Badge = Pick<Identity, "token" | "name">;

/** The page's part in a visit: WebRTC lives on its main thread. */
export interface Doorway {
  connect(): Promise<LentLink>;
  /** Why there is no link, or null once there is one. */
  onOutage(reason: string | null): void;
}

const learning = () => import("./learning.ts");

class WorkerEngine {
  private readonly cache = openShardCache();
  private readonly retryClock = new HurriedClock(systemClock);
  private worker?: ClusterWorker;
  private badge?: Badge;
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

  /**
   * Serves the coordinator over one link after another. Resolves to why it stopped, or to null after `leave`.
   * Under the same token as before, it still has its shards and its model.
   */
  attend(badge: Badge, doorway: Doorway): Promise<string | null> {
    const worker = this.workerFor(badge);
    this.attendance = new AbortController();
    return attend({
      clock: this.retryClock,
      connect: async () => borrowLink(await doorway.connect()),
      serve: (link) => worker.serve(link),
      onOutage: (reason) => doorway.onOutage(reason),
      signal: this.attendance.signal,
    });
  }

  /** If it is waiting to connect again, it waits no longer. */
  hurry(): void {
    this.retryClock.hurry();
  }

  leave(): void {
    this.attendance?.abort();
    this.worker?.leave();
  }

  dawdle(on: boolean): void {
    this.worker?.dawdle(on);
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

  private workerFor(badge: Badge): ClusterWorker {
    if (!this.worker || badge.token !== this.badge?.token || badge.name !== this.badge.name) {
      this.badge = badge;
      this.worker = new ClusterWorker({
        ...badge,
        clock: systemClock,
        cache: this.cache,
        openTrainer: async (setup) => (await learning()).openTrainer(setup),
        profile: async () => (await learning()).profile(),
        onStatus: (status) => this.reporter?.note(status),
      });
    }
    return this.worker;
  }
}

export type { WorkerEngine };

expose(new WorkerEngine());
