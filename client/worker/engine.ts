// A Web Worker, because a hidden tab's main thread runs its timers and WebGL only once a second.
import { expose } from "comlink";
import { ClusterWorker, type Parting, type WorkerStatus } from "../../shared/cluster/worker/worker.ts";
import { openTrainer } from "../../shared/learning/open-trainer.ts";
import { systemClock } from "../../shared/link/clock.ts";
import { borrowLink, type LentLink } from "../../shared/link/port-link.ts";
import { useBundledWasm } from "../common/wasm.ts";

/** The page is told the status at most this often. */
const STATUS_MS = 200;

class WorkerEngine {
  private worker?: ClusterWorker;
  private latest?: WorkerStatus;

  open(identity: { token: string; name: string }, tell: (status: WorkerStatus) => unknown): void {
    const onStatus = (status: WorkerStatus) => {
      if (!this.latest) systemClock.after(STATUS_MS, flush);
      this.latest = status;
    };
    const flush = () => {
      if (this.latest) tell(this.latest);
      this.latest = undefined;
    };
    this.worker = new ClusterWorker({ ...identity, clock: systemClock, openTrainer, onStatus });
  }

  serve(link: LentLink): Promise<Parting> {
    if (!this.worker) throw new Error("The engine is not open.");
    return this.worker.serve(borrowLink(link));
  }
}

export type { WorkerEngine };

useBundledWasm();
expose(new WorkerEngine());
