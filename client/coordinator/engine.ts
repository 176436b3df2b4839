// A Web Worker, so that rounds keep their pace in a hidden tab and the page stays responsive.
import { expose } from "comlink";
import { Coordinator } from "../../shared/cluster/coordinator/coordinator.ts";
import type { ClusterEvent } from "../../shared/cluster/events.ts";
import type { Report } from "../../shared/cluster/report.ts";
import { unpackDataset } from "../../shared/data/pack.ts";
import type { Job } from "../../shared/job.ts";
import { systemClock } from "../../shared/link/clock.ts";
import { borrowLink, type LentLink } from "../../shared/link/port-link.ts";
import type { Handicap } from "../../shared/wire/messages.ts";
import { connectThread } from "../common/thread.ts";
import { loadMnist } from "./mnist.ts";
import type { ModelThread } from "./model-thread.ts";

/** Events reach the page in batches, at most this often. */
const EVENTS_MS = 100;

export interface Trained {
  readonly report: Report;
  /** The model, as the files that TensorFlow.js loads. */
  readonly files: Record<string, Uint8Array>;
}

class CoordinatorEngine {
  private readonly coordinator = new Coordinator(systemClock, (event) => this.emit(event));
  private readonly model = connectThread<ModelThread>(
    new Worker(new URL("./model-thread.ts", import.meta.url), { type: "module" }),
    (message) => this.emit({ type: "notice", message }),
  );
  private readonly events: ClusterEvent[] = [];
  private tell?: (events: ClusterEvent[]) => unknown;
  private stopped = false;

  follow(tell: (events: ClusterEvent[]) => unknown): void {
    this.tell = tell;
  }

  accept(link: LentLink): void {
    this.coordinator.accept(borrowLink(link));
  }

  async train(job: Job, packedData?: Blob): Promise<Trained> {
    this.stopped = false;
    const dataset = packedData ? unpackDataset(new Uint8Array(await packedData.arrayBuffer())) : await loadMnist();
    const model = await this.model.open(job, dataset.task, dataset.test);
    const training = this.coordinator.train({
      job,
      dataset,
      model,
      evaluate: (weights) => this.model.evaluate(weights),
    });
    if (this.stopped) this.coordinator.stop();
    const { report, weights } = await training;
    await this.flush();
    return { report, files: await this.model.files(model.architecture, weights) };
  }

  stop(): void {
    this.stopped = true;
    this.coordinator.stop();
  }

  pause(): void {
    this.coordinator.pause();
  }

  resume(): void {
    this.coordinator.resume();
  }

  induce(deviceId: number, handicap: Handicap | null): void {
    this.coordinator.induce(deviceId, handicap);
  }

  private emit(event: ClusterEvent): void {
    if (this.events.push(event) === 1) systemClock.after(EVENTS_MS, () => void this.flush());
  }

  private async flush(): Promise<void> {
    if (this.events.length > 0) await this.tell?.(this.events.splice(0));
  }
}

export type { CoordinatorEngine };

expose(new CoordinatorEngine());
