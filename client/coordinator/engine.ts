// A Web Worker, so that rounds keep their pace in a hidden tab and the page stays responsive.
import { expose, proxy, type Remote } from "comlink";
import { type Checkpoint, fingerprintOf, requireSameData } from "../../shared/cluster/checkpoint.ts";
import type { Access } from "../../shared/cluster/coordinator/access-list.ts";
import { Coordinator } from "../../shared/cluster/coordinator/coordinator.ts";
import type { SaveCheckpoint } from "../../shared/cluster/coordinator/observers/checkpoints.ts";
import type { ClusterEvent } from "../../shared/cluster/events.ts";
import { unpackDataset } from "../../shared/cluster/packed-rows.ts";
import type { Protection } from "../../shared/cluster/protocol.ts";
import type { Report } from "../../shared/cluster/report.ts";
import type { Straggling } from "../../shared/cluster/straggling.ts";
import type { OpenTrainer } from "../../shared/cluster/worker/trainer-queue.ts";
import type { DataFile, Dataset, Rows, Task } from "../../shared/data/dataset.ts";
import { testRows } from "../../shared/data/split.ts";
import type { DeviceId } from "../../shared/ids.ts";
import { messageOf } from "../../shared/input-error.ts";
import { type Job, type Lie, parseJob } from "../../shared/job.ts";
import type { Predictions } from "../../shared/learning/output/predict-files.ts";
import type { StartingModel } from "../../shared/learning/starting-model.ts";
import { systemClock } from "../../shared/link/clock.ts";
import { borrowLink, type LentLink } from "../../shared/link/port-link.ts";
import { connectThread } from "../common/thread.ts";
import { warmCodecs } from "../common/warm-up.ts";
import { loadMnist } from "./mnist.ts";
import type { ModelThread } from "./model-thread.ts";
import { continuedJob, openCheckpoint } from "./recovery/checkpoint-file.ts";

/** Events reach the page in batches, at most this often. */
const EVENTS_MS = 100;

export interface TrainedModel {
  readonly report: Report;
  readonly task: Task;
  /** What `--out` would hold, by name: the model, its preprocessing and the run. */
  readonly files: Record<string, Uint8Array>;
}

export interface CheckpointSummary {
  /** The job that would continue it. */
  readonly job: Job;
  readonly round: number;
  /** Why it cannot go on with the data that was given. */
  readonly mismatch?: string;
}

interface RunInputs {
  /** A packed dataset; by default, MNIST. */
  readonly data?: Blob;
  /** The user's own model, which takes the place of the job's. */
  readonly model?: DataFile[];
  /** A checkpoint to go on from. */
  readonly resume?: Blob;
}

class CoordinatorEngine {
  private readonly coordinator: Coordinator;
  private readonly model = this.startModelThread();
  /** Started for the first run with `verify`, so that measuring accuracy never holds up a check. */
  private auditor?: Remote<ModelThread>;
  private readonly events: ClusterEvent[] = [];
  private stopped = false;
  private publishRequests = 0;
  private lastWeights?: Float32Array;
  /** The test rows that the model thread has. */
  private test?: Rows;
  /** Set by the warm-up or by the first run, after which there is nothing left to warm. */
  private warming?: Promise<void>;

  constructor(
    private readonly onEvents: (events: ClusterEvent[]) => unknown,
    access?: Access,
    onAccess?: (access: Access) => unknown,
  ) {
    const saveAccess = (changed: Access) => void onAccess?.(changed);
    this.coordinator = new Coordinator({ clock: systemClock, emit: (event) => this.emit(event), access, saveAccess });
  }

  accept(link: LentLink): void {
    this.coordinator.accept(borrowLink(link));
  }

  /** Does, ahead of the first run, the set-up that any run on MNIST needs. If that fails, the run will say why. */
  warmUp(): void {
    this.warming ??= this.rehearse().catch(() => {});
  }

  async train(
    job: Job,
    { data, model: own, resume: file }: RunInputs = {},
    save?: SaveCheckpoint,
  ): Promise<TrainedModel> {
    this.stopped = false;
    await (this.warming ??= Promise.resolve());
    const resume = file && (await openCheckpoint(file));
    const dataset = await load(data);
    if (resume) requireSameData(resume, dataset);
    this.lastWeights = undefined;
    const model = await this.openModel(job, dataset, own, resume);
    for (const message of model.warnings) this.emit({ type: "notice", message });
    const training = this.coordinator.train({
      // A job that an earlier release stored lacks the newer settings, which its checkpoint has been given.
      job: { ...resume?.job, ...job, model: model.name },
      dataset,
      model,
      resume,
      save,
      evaluate: (weights) => this.model.evaluate(weights),
      openTrainer: (setup) => this.openTrainer(setup),
    });
    if (this.stopped) this.coordinator.stop();
    const { report, weights } = await training;
    this.lastWeights = weights;
    await this.flush();
    const { architecture } = model;
    const { task, extractor } = dataset;
    return { report, task, files: await this.model.files({ architecture, weights, task, report, extractor }) };
  }

  /** @throws InputError if the file is not a checkpoint that this release can read. */
  async inspectCheckpoint(file: File, data?: Blob): Promise<CheckpointSummary> {
    const checkpoint = await openCheckpoint(file, file.name);
    const summary = { job: continuedJob(checkpoint), round: checkpoint.state.round };
    try {
      requireSameData(checkpoint, await load(data));
      return summary;
    } catch (error) {
      return { ...summary, mismatch: messageOf(error) };
    }
  }

  /** Class probabilities, row after row, from the model that is training or else the last, if there is one. */
  async predict(inputs: Float32Array): Promise<Float32Array | undefined> {
    const weights = this.coordinator.weights ?? this.lastWeights;
    return weights && this.model.predict(weights, inputs);
  }

  /** The same for one photo. */
  async predictPhoto(photo: DataFile): Promise<Float32Array | undefined> {
    return this.predict(await this.model.readPhoto(photo));
  }

  /** As `tabgrad predict` does, with the files of any finished run. */
  predictFiles(trained: TrainedModel["files"], files: DataFile[]): Promise<Predictions> {
    const folder = Object.entries(trained).map(([path, bytes]) => ({ path, bytes }));
    return this.model.predictFiles(folder, files);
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

  setStraggling(deviceId: DeviceId, straggling: Straggling | null): void {
    this.coordinator.setStraggling(deviceId, straggling);
  }

  setLie(deviceId: DeviceId, lie: Lie | null): void {
    this.coordinator.setLie(deviceId, lie);
  }

  /** Asks devices to bring rows for the data's task under this protection or, without one, to bring none. */
  async publish(protection: Protection | undefined, data?: Blob): Promise<void> {
    const request = ++this.publishRequests;
    const dataset = protection && (await load(data));
    // MNIST can take longer to load than the data that was chosen after it.
    if (request !== this.publishRequests) return;
    this.coordinator.publishTask(dataset?.task ?? null, { extractor: dataset?.extractor, protection });
  }

  setLocked(locked: boolean): void {
    this.coordinator.setLocked(locked);
  }

  remove(deviceId: DeviceId): void {
    this.coordinator.remove(deviceId);
  }

  private startModelThread(): Remote<ModelThread> {
    const worker = new Worker(new URL("./model-thread.ts", import.meta.url), { type: "module" });
    return connectThread<ModelThread>(worker, (message) => this.emit({ type: "notice", message }));
  }

  private async openTrainer(setup: Parameters<OpenTrainer>[0]): ReturnType<OpenTrainer> {
    const thread = (this.auditor ??= this.startModelThread());
    const backend = await thread.openTrainer(setup);
    // The thread's next trainer takes this one's place.
    return {
      trainer: {
        backend,
        differentiate: (weights, batch) => thread.differentiate(weights, batch),
        liveTensors: () => 0,
        dispose() {},
      },
    };
  }

  private async rehearse(): Promise<void> {
    const dataset = await loadMnist();
    const model = await this.openModel(parseJob({}), dataset);
    const evaluating = this.model.evaluate(model.weights);
    fingerprintOf(dataset);
    warmCodecs(model);
    await evaluating;
  }

  private async openModel(job: Job, dataset: Dataset, own?: DataFile[], resume?: Checkpoint): Promise<StartingModel> {
    const test = testRows(dataset, job.shards);
    if (test !== this.test) await this.model.setTest(dataset.task, test, dataset.extractor);
    this.test = test;
    return this.model.open(job, own, resume);
  }

  private emit(event: ClusterEvent): void {
    if (this.events.push(event) === 1) systemClock.after(EVENTS_MS, () => void this.flush());
  }

  private async flush(): Promise<void> {
    if (this.events.length > 0) await this.onEvents(this.events.splice(0));
  }
}

async function load(data: Blob | undefined): Promise<Dataset> {
  return data ? unpackDataset(new Uint8Array(await data.arrayBuffer())) : loadMnist();
}

export type { CoordinatorEngine };

const thread = {
  open: (...options: ConstructorParameters<typeof CoordinatorEngine>) => proxy(new CoordinatorEngine(...options)),
};
export type EngineThread = typeof thread;

expose(thread);
