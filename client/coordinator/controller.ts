import { proxy } from "comlink";
import type { Access } from "../../shared/cluster/coordinator/access-list.ts";
import type { Protection } from "../../shared/cluster/protocol.ts";
import type { Report } from "../../shared/cluster/report.ts";
import type { Straggling } from "../../shared/cluster/straggling.ts";
import type { DeviceId } from "../../shared/ids.ts";
import { messageOf } from "../../shared/input-error.ts";
import type { Job, Lie } from "../../shared/job.ts";
import type { Store } from "../common/store.ts";
import type { ChosenData } from "./data/chosen-data.ts";
import type { TrainedModel } from "./engine.ts";
import { type PageState, receiveEvents, type SequenceStatus } from "./page-state.ts";
import type { RoomStorage, SavedRun } from "./recovery/room-storage.ts";
import type { Measurement, RunSequence } from "./run-sequence.ts";
import type { Session } from "./session.ts";

export type ControllerEngine = Pick<
  Session["engine"],
  "train" | "stop" | "pause" | "resume" | "setStraggling" | "setLie" | "setLocked" | "remove" | "publish"
>;
export type ControllerStorage = Pick<RoomStorage, "load" | "saveRun" | "saveAccess" | "prune" | "deleteRoom">;

type ChosenInputs = Pick<PageState, "data" | "model"> & { readonly resume?: Blob };

/** All that a user can do on the coordinator's page. It touches no DOM. */
export class Controller {
  private stopping = false;
  /** The access list that was last saved. */
  private access?: Access;

  constructor(
    readonly store: Store<PageState>,
    private readonly engine: ControllerEngine,
    private readonly storage: ControllerStorage,
  ) {
    store.follow(() => {
      const { access } = store.value;
      if (!access || access === this.access) return;
      this.access = access;
      this.warnOnFailure(storage.saveAccess(access));
    });
  }

  /** Resumes what this room was doing before a reload. Resolves once the page can be drawn. */
  async recover(): Promise<void> {
    try {
      const { run } = await this.storage.load();
      this.store.patch({ savedRun: run, data: run?.data });
      if (run?.running) void this.resume(run.job, new Blob([run.checkpoint as BlobPart]), run.data);
      this.warnOnFailure(this.storage.prune().then((abandoned) => this.store.patch({ abandoned })));
    } catch (error) {
      this.warnOfStorage(error);
    }
  }

  /** Runs the turns in order, up to the first that is stopped or fails. */
  start(sequence: RunSequence): Promise<void> {
    const { data, model } = this.store.value;
    return this.runSequence(sequence, sequence.standard ? {} : { data, model });
  }

  resume(job: Job, checkpoint: Blob, data: ChosenData | undefined): Promise<void> {
    return this.runSequence({ title: "Training", turns: [{ label: job.scheme, job }] }, { data, resume: checkpoint });
  }

  stop(): void {
    this.stopping = true;
    void this.engine.stop();
  }

  setPaused(paused: boolean): void {
    void (paused ? this.engine.pause() : this.engine.resume());
  }

  setStraggling(deviceId: DeviceId, straggling: Straggling | null): void {
    void this.engine.setStraggling(deviceId, straggling);
  }

  setLie(deviceId: DeviceId, lie: Lie | null): void {
    void this.engine.setLie(deviceId, lie);
  }

  /** Ends any straggling and lying that it was asked for. */
  restore(deviceId: DeviceId): void {
    this.setStraggling(deviceId, null);
    this.setLie(deviceId, null);
  }

  remove(deviceId: DeviceId): void {
    void this.engine.remove(deviceId);
  }

  setLocked(locked: boolean): void {
    void this.engine.setLocked(locked);
  }

  /** Asks devices to bring rows like the data's under this protection or, without one, to bring none. */
  publish(protection: Protection | undefined): void {
    this.engine
      .publish(protection, this.store.value.data?.packed)
      .catch((error: unknown) => receiveEvents(this.store, [{ type: "notice", message: messageOf(error) }]));
  }

  /** Deletes the run of an abandoned room, with its data. */
  deleteRoom(secret: string): void {
    this.store.patch({ abandoned: undefined });
    this.warnOnFailure(this.storage.deleteRoom(secret));
  }

  show(screen: PageState["screen"]): void {
    this.store.patch({ screen });
  }

  choose(own: Pick<PageState, "data" | "dataProblem" | "model">): void {
    this.store.patch(own);
  }

  dismissNotices(): void {
    this.store.patch({ cluster: { ...this.store.value.cluster, notices: [] } });
  }

  private async runSequence(sequence: RunSequence, inputs: ChosenInputs): Promise<void> {
    if (this.store.value.sequenceStatus?.state === "running") return;
    this.stopping = false;
    this.store.patch({ screen: "stage", sequenceStatus: { sequence, state: "running", reports: [] } });
    try {
      if (sequence.loadData) this.clearRun();
      const loaded = sequence.loadData ? { data: await sequence.loadData() } : inputs;
      this.updateStatus({ state: this.stopping ? "stopped" : await this.runTurns(sequence, loaded) });
    } catch (error) {
      this.updateStatus({ state: "failed", problem: messageOf(error) });
    }
  }

  private async runTurns(sequence: RunSequence, inputs: ChosenInputs): Promise<"finished" | "stopped"> {
    if (sequence.standard) for (const { id } of this.store.value.cluster.devices) this.restore(id);
    const sized = sequence.measurement ? await this.measure(sequence.measurement, inputs) : sequence;
    if (!sized) return "stopped";
    this.updateStatus({ sequence: sized });
    const reports: Report[] = [];
    for (const { job } of sized.turns) {
      this.clearRun();
      const trained = await this.train(job, inputs);
      const { ending } = trained.report;
      reports.push(trained.report);
      this.updateStatus({ reports: [...reports], trained });
      if (ending.reason === "failed") throw new Error(ending.message);
      if (this.stopping) return "stopped";
    }
    return "finished";
  }

  /** Resolves to nothing if it was stopped. It saves no checkpoint, since a reload has no use for one. */
  private async measure(measurement: Measurement, { data, model }: ChosenInputs): Promise<RunSequence | undefined> {
    this.clearRun();
    const { report } = await this.engine.train(measurement.job, { data: data?.packed, model: model?.files });
    if (report.ending.reason === "failed") throw new Error(report.ending.message);
    return this.stopping ? undefined : measurement.apply(report);
  }

  private clearRun(): void {
    this.store.patch({ cluster: { ...this.store.value.cluster, run: undefined } });
  }

  private async train(job: Job, { data, model, resume }: ChosenInputs): Promise<TrainedModel> {
    let latest: SavedRun | undefined;
    const saveRun = (run: SavedRun) => {
      latest = run;
      this.store.patch({ savedRun: run });
      return this.storage.saveRun(run);
    };
    const save = (checkpoint: Uint8Array) => saveRun({ job, data, checkpoint, running: !this.stopping });
    let trained: TrainedModel | undefined;
    try {
      trained = await this.engine.train(job, { data: data?.packed, model: model?.files, resume }, proxy(save));
      return trained;
    } finally {
      if (latest)
        await saveRun({ ...latest, running: false, trained }).catch((error: unknown) => this.warnOfStorage(error));
    }
  }

  private warnOnFailure(saving: Promise<void>): void {
    saving.catch((error: unknown) => this.warnOfStorage(error));
  }

  private warnOfStorage(error: unknown): void {
    const message = `This browser's storage is full or unavailable (${messageOf(error)}), so a reload would lose your work.`;
    if (!this.store.value.cluster.notices.includes(message)) receiveEvents(this.store, [{ type: "notice", message }]);
  }

  private updateStatus(change: Partial<SequenceStatus>): void {
    const { sequenceStatus } = this.store.value;
    if (sequenceStatus) this.store.patch({ sequenceStatus: { ...sequenceStatus, ...change } });
  }
}
