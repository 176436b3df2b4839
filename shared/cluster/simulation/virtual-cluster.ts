import type { Trainer } from "../../learning/trainer.ts";
import { sleep } from "../../link/clock.ts";
import type { Link } from "../../link/link.ts";
import { Medium, memoryLinks } from "../../link/memory-link.ts";
import { VirtualClock } from "../../link/virtual-clock.ts";
import { Coordinator, type CoordinatorOptions } from "../coordinator/coordinator.ts";
import type { RunRequest, RunResult } from "../coordinator/run-request.ts";
import type { OpenTrainer } from "../worker/trainer-queue.ts";
import { ClusterWorker, type WorkerOptions } from "../worker/worker.ts";

/** The modelled devices and network. */
export interface Hardware {
  /** For a shard's gradient. */
  readonly shardMs: number;
  /** One way across the network. */
  readonly latencyMs: number;
  /** The rate that all share. */
  readonly bitsPerSecond: number;
  /** The most that each device can send. */
  readonly uplinkBitsPerSecond: number;
}

const VIRTUAL_HARDWARE: Hardware = { shardMs: 5, latencyMs: 0.5, bitsPerSecond: 50e6, uplinkBitsPerSecond: Infinity };

interface VirtualClusterOptions extends Omit<CoordinatorOptions, "clock"> {
  readonly openTrainer: OpenTrainer;
  readonly hardware?: Partial<Hardware>;
}

/** The coordinator and workers that tabs run, joined by in-memory links in virtual time. */
export class VirtualCluster {
  readonly clock = new VirtualClock();
  readonly coordinator: Coordinator;
  private readonly hardware: Hardware;
  private readonly medium: Medium;
  private readonly workers: ClusterWorker[] = [];

  constructor(private readonly options: VirtualClusterOptions) {
    this.hardware = { ...VIRTUAL_HARDWARE, ...options.hardware };
    this.medium = new Medium(this.hardware.latencyMs, this.hardware.bitsPerSecond);
    this.coordinator = new Coordinator({ ...options, clock: this.clock });
  }

  /** A new device, not yet connected. */
  createWorker(device: Partial<WorkerOptions> = {}): ClusterWorker {
    const { clock } = this;
    const openTrainer = this.inVirtualTime(device.openTrainer);
    const worker = new ClusterWorker({
      token: `device ${this.workers.length}`,
      name: "",
      ...device,
      clock,
      openTrainer,
    });
    this.workers.push(worker);
    return worker;
  }

  /** A new link to the coordinator, as its worker sees it. */
  connect(): Link {
    const [near, far] = memoryLinks(this.clock, this.medium, this.hardware.uplinkBitsPerSecond);
    this.coordinator.accept(near);
    return far;
  }

  /** Runs the clock until training ends. Rejects if that takes more than `limitMs` of virtual time. */
  train(request: RunRequest, limitMs?: number): Promise<RunResult> {
    const evaluate: RunRequest["evaluate"] = (weights) => this.clock.hold(request.evaluate(weights));
    const { save: store } = request;
    const save = store && ((bytes: Uint8Array) => this.clock.hold(store(bytes)));
    return this.clock.run(
      this.coordinator.train({ ...request, evaluate, save, openTrainer: this.inVirtualTime(request.openTrainer) }),
      limitMs,
    );
  }

  /** What makes each round depend on the training state alone, so that a resumed run equals an uninterrupted one. */
  get repeatable(): Pick<RunRequest, "dealsAhead" | "beforeRound" | "residuals"> {
    const residuals = async () => {
      await this.drain();
      return this.workers.flatMap(({ residual }) => residual ?? []);
    };
    return { dealsAhead: true, beforeRound: () => this.drain(), residuals };
  }

  /** Ends stale work, and waits until nothing is on its way. */
  async drain(): Promise<void> {
    let wait = this.hardware.latencyMs;
    do {
      await Promise.all(this.workers.map((worker) => worker.dropRound()));
      await sleep(this.clock, wait);
      wait = 2 * wait + 1;
    } while (this.medium.inFlight > 0);
    await Promise.all(this.workers.map((worker) => worker.dropRound()));
  }

  /** Frees the workers' models. */
  async close(): Promise<void> {
    this.coordinator.close();
    for (const worker of this.workers) worker.leave();
    await this.clock.run(sleep(this.clock, 1000));
  }

  private inVirtualTime(open = this.options.openTrainer): OpenTrainer {
    return async (setup) => {
      const opened = await this.clock.hold(open(setup));
      return { ...opened, trainer: this.timed(opened.trainer) };
    };
  }

  /** Real work takes no virtual time, so a gradient is charged what the modelled device would take. */
  private timed(trainer: Trainer): Trainer {
    const { clock, hardware } = this;
    return {
      backend: trainer.backend,
      async differentiate(weights, batch) {
        const result = await clock.hold(trainer.differentiate(weights, batch));
        await sleep(clock, hardware.shardMs);
        return result;
      },
      liveTensors: () => trainer.liveTensors(),
      dispose: () => trainer.dispose(),
    };
  }
}
