import { proxy } from "comlink";
import type { Access } from "../../shared/cluster/coordinator/access-list.ts";
import type { ClusterEvent, DeviceView } from "../../shared/cluster/events.ts";
import type { Report } from "../../shared/cluster/report.ts";
import type { Straggling } from "../../shared/cluster/straggling.ts";
import type { DataFile } from "../../shared/data/dataset.ts";
import type { DeviceId } from "../../shared/ids.ts";
import { messageOf } from "../../shared/input-error.ts";
import type { Job } from "../../shared/job.ts";
import { Store } from "../common/store.ts";
import type { OwnData } from "./data/panel.tsx";
import type { Trained } from "./engine.ts";
import type { Measurement, Programme } from "./programme.ts";
import type { AbandonedRoom, KeptRun, Vault } from "./recovery/vault.ts";
import type { Session } from "./session.ts";
import { applyEvent, type ClusterView, EMPTY_VIEW } from "./view.ts";

/** A programme, as far as it has come. */
export interface Progress {
  readonly programme: Programme;
  readonly state: "running" | "finished" | "stopped" | "failed";
  /** Of the turns that are over. */
  readonly reports: readonly Report[];
  /** By the latest of those turns. */
  readonly trained?: Trained;
  readonly problem?: string;
}

export interface PageState {
  readonly screen: "lobby" | "stage";
  readonly cluster: ClusterView;
  readonly data?: OwnData;
  /** Why the files that the user chose are not the data yet. */
  readonly dataProblem?: string;
  readonly model?: { name: string; files: DataFile[] };
  readonly progress?: Progress;
  /** Who may enter the room. */
  readonly access?: Access;
  readonly kept?: KeptRun;
  readonly abandoned?: AbandonedRoom;
}

export type Engine = Pick<
  Session["engine"],
  "train" | "stop" | "pause" | "resume" | "setStraggling" | "setLocked" | "remove" | "publish"
>;
export type Keeping = Pick<Vault, "load" | "keepRun" | "keepAccess" | "prune" | "forget">;

type Materials = Pick<PageState, "data" | "model"> & { readonly resume?: Blob };

export function createPageStore(): Store<PageState> {
  return new Store<PageState>({ screen: "lobby", cluster: EMPTY_VIEW });
}

export function receiveEvents(store: Store<PageState>, events: readonly ClusterEvent[]): void {
  store.patch({ cluster: events.reduce(applyEvent, store.value.cluster) });
}

/** The devices that a run could seat now. */
export function countPresent(devices: readonly DeviceView[]): number {
  return devices.filter(({ state }) => state !== "gone" && state !== "silent").length;
}

/** All that a user can do on the coordinator's page. It touches no DOM. */
export class Controller {
  private stopping = false;
  /** As the vault has it. */
  private access?: Access;

  constructor(
    readonly store: Store<PageState>,
    private readonly engine: Engine,
    private readonly vault: Keeping,
  ) {
    store.follow(() => {
      const { access } = store.value;
      if (!access || access === this.access) return;
      this.access = access;
      this.watch(vault.keepAccess(access));
    });
  }

  /** Takes up what this room was doing before a reload. Resolves once the page can be drawn. */
  async recover(): Promise<void> {
    try {
      const { run } = await this.vault.load();
      this.store.patch({ kept: run, data: run?.data });
      if (run?.running) void this.resume(run.job, new Blob([run.checkpoint as BlobPart]), run.data);
      this.watch(this.vault.prune().then((abandoned) => this.store.patch({ abandoned })));
    } catch (error) {
      this.warn(error);
    }
  }

  /** Plays the turns in order, up to the first that is stopped or fails. */
  start(programme: Programme): Promise<void> {
    const { data, model } = this.store.value;
    return this.perform(programme, programme.standard ? {} : { data, model });
  }

  resume(job: Job, checkpoint: Blob, data: OwnData | undefined): Promise<void> {
    return this.perform({ title: "Training", turns: [{ label: job.scheme, job }] }, { data, resume: checkpoint });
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

  remove(deviceId: DeviceId): void {
    void this.engine.remove(deviceId);
  }

  setLocked(locked: boolean): void {
    void this.engine.setLocked(locked);
  }

  /** Asks devices to bring rows like the data's, or to bring none, ahead of a run. */
  publish(wanted: boolean): void {
    this.engine
      .publish(wanted, this.store.value.data?.packed)
      .catch((error: unknown) => receiveEvents(this.store, [{ type: "notice", message: messageOf(error) }]));
  }

  /** Deletes the run of an abandoned room, with its data. */
  forget(secret: string): void {
    this.store.patch({ abandoned: undefined });
    this.watch(this.vault.forget(secret));
  }

  show(screen: PageState["screen"]): void {
    this.store.patch({ screen });
  }

  bring(own: Pick<PageState, "data" | "dataProblem" | "model">): void {
    this.store.patch(own);
  }

  dismissNotices(): void {
    this.store.patch({ cluster: { ...this.store.value.cluster, notices: [] } });
  }

  private async perform(programme: Programme, materials: Materials): Promise<void> {
    if (this.store.value.progress?.state === "running") return;
    this.stopping = false;
    this.store.patch({ screen: "stage", progress: { programme, state: "running", reports: [] } });
    try {
      this.advance({ state: await this.play(programme, materials) });
    } catch (error) {
      this.advance({ state: "failed", problem: messageOf(error) });
    }
  }

  private async play(programme: Programme, materials: Materials): Promise<"finished" | "stopped"> {
    if (programme.standard) for (const { id } of this.store.value.cluster.devices) this.setStraggling(id, null);
    const sized = programme.measurement ? await this.measure(programme.measurement, materials) : programme;
    if (!sized) return "stopped";
    this.advance({ programme: sized });
    const reports: Report[] = [];
    for (const { job } of sized.turns) {
      this.clearRun();
      const trained = await this.train(job, materials);
      const { ending } = trained.report;
      reports.push(trained.report);
      this.advance({ reports: [...reports], trained });
      if (ending.reason === "failed") throw new Error(ending.message);
      if (this.stopping) return "stopped";
    }
    return "finished";
  }

  /** Resolves to nothing if it was stopped. It keeps no checkpoint, since a reload has no use for one. */
  private async measure(measurement: Measurement, { data, model }: Materials): Promise<Programme | undefined> {
    this.clearRun();
    const { report } = await this.engine.train(measurement.job, { data: data?.packed, model: model?.files });
    if (report.ending.reason === "failed") throw new Error(report.ending.message);
    return this.stopping ? undefined : measurement.apply(report);
  }

  private clearRun(): void {
    this.store.patch({ cluster: { ...this.store.value.cluster, run: undefined } });
  }

  private async train(job: Job, { data, model, resume }: Materials): Promise<Trained> {
    let latest: KeptRun | undefined;
    const keep = (run: KeptRun) => {
      latest = run;
      this.store.patch({ kept: run });
      return this.vault.keepRun(run);
    };
    const save = (checkpoint: Uint8Array) => keep({ job, data, checkpoint, running: !this.stopping });
    let trained: Trained | undefined;
    try {
      trained = await this.engine.train(job, { data: data?.packed, model: model?.files, resume }, proxy(save));
      return trained;
    } finally {
      if (latest) await keep({ ...latest, running: false, trained }).catch((error: unknown) => this.warn(error));
    }
  }

  private watch(storing: Promise<void>): void {
    storing.catch((error: unknown) => this.warn(error));
  }

  private warn(error: unknown): void {
    const message = `This browser's storage is full or unavailable (${messageOf(error)}), so a reload would lose your work.`;
    if (!this.store.value.cluster.notices.includes(message)) receiveEvents(this.store, [{ type: "notice", message }]);
  }

  private advance(change: Partial<Progress>): void {
    const { progress } = this.store.value;
    if (progress) this.store.patch({ progress: { ...progress, ...change } });
  }
}
