// A Web Worker, because a hidden tab's main thread runs its timers and WebGL only once a second.
import { expose } from "comlink";
import { ClusterWorker, type Parting } from "../../shared/cluster/worker/worker.ts";
import { featureCount } from "../../shared/data/rows.ts";
import type { Predictor } from "../../shared/learning/predictor.ts";
import { systemClock } from "../../shared/link/clock.ts";
import { borrowLink, type LentLink } from "../../shared/link/port-link.ts";
import type { Setup } from "../../shared/wire/messages.ts";
import { type News, Reporter } from "./reporter.ts";

export interface Identity {
  readonly token: string;
  /** Empty to let the coordinator choose. */
  readonly name: string;
}

const learning = () => import("./learning.ts");

class WorkerEngine {
  private worker?: ClusterWorker;
  private token?: string;
  private reporter?: Reporter;
  private reader?: { setup: Setup; predictor: Predictor };

  open(tell: (news: News) => unknown): void {
    this.reporter = new Reporter(systemClock, () => this.worker?.held ?? [], tell);
  }

  /** The page gets news only while it is watched. */
  setWatched(watched: boolean): void {
    this.reporter?.setWatched(watched);
  }

  /** Under the same token as before, it still has its shards and its model. */
  serve(link: LentLink, identity: Identity): Promise<Parting> {
    if (!this.worker || identity.token !== this.token) {
      this.worker?.leave();
      this.token = identity.token;
      this.worker = new ClusterWorker({
        ...identity,
        clock: systemClock,
        openTrainer: async (setup) => (await learning()).openTrainer(setup),
        profile: async () => (await learning()).profile(),
        onStatus: (status) => this.reporter?.note(status),
      });
    }
    return this.worker.serve(borrowLink(link));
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
}

export type { WorkerEngine };

expose(new WorkerEngine());
