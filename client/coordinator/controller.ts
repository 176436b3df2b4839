import type { ClusterEvent, DeviceView } from "../../shared/cluster/events.ts";
import type { Report } from "../../shared/cluster/report.ts";
import type { DataFile } from "../../shared/data/dataset.ts";
import { messageOf } from "../../shared/input-error.ts";
import type { Handicap } from "../../shared/wire/messages.ts";
import { Store } from "../common/store.ts";
import type { OwnData } from "./data/panel.tsx";
import type { Trained } from "./engine.ts";
import type { Programme } from "./programme.ts";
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
  readonly model?: { name: string; files: DataFile[] };
  readonly progress?: Progress;
}

export type Engine = Pick<Session["engine"], "train" | "stop" | "pause" | "resume" | "induce">;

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

  constructor(
    readonly store: Store<PageState>,
    private readonly engine: Engine,
  ) {}

  /** Plays the turns in order, up to the first that is stopped or fails. */
  async start(programme: Programme): Promise<void> {
    if (this.store.value.progress?.state === "running") return;
    this.stopping = false;
    this.store.patch({ screen: "stage", progress: { programme, state: "running", reports: [] } });
    try {
      this.advance({ state: await this.play(programme) });
    } catch (error) {
      this.advance({ state: "failed", problem: messageOf(error) });
    }
  }

  stop(): void {
    this.stopping = true;
    void this.engine.stop();
  }

  setPaused(paused: boolean): void {
    void (paused ? this.engine.pause() : this.engine.resume());
  }

  readonly induce = (deviceId: number, handicap: Handicap | null): void => {
    void this.engine.induce(deviceId, handicap);
  };

  show(screen: PageState["screen"]): void {
    this.store.patch({ screen });
  }

  bring(own: Pick<PageState, "data" | "model">): void {
    this.store.patch(own);
  }

  dismissNotices(): void {
    this.store.patch({ cluster: { ...this.store.value.cluster, notices: [] } });
  }

  private async play({ turns, standard }: Programme): Promise<"finished" | "stopped"> {
    const { cluster, data, model } = this.store.value;
    if (standard) for (const { id } of cluster.devices) this.induce(id, null);
    const own = standard ? {} : { data: data?.packed, model: model?.files };
    const reports: Report[] = [];
    for (const { job } of turns) {
      this.store.patch({ cluster: { ...this.store.value.cluster, run: undefined } });
      const trained = await this.engine.train(job, own);
      const { ending } = trained.report;
      reports.push(trained.report);
      this.advance({ reports: [...reports], trained });
      if (ending.reason === "failed") throw new Error(ending.message);
      if (this.stopping) return "stopped";
    }
    return "finished";
  }

  private advance(change: Partial<Progress>): void {
    const { progress } = this.store.value;
    if (progress) this.store.patch({ progress: { ...progress, ...change } });
  }
}
