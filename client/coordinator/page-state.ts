import type { Access } from "../../shared/cluster/coordinator/access-list.ts";
import type { ClusterEvent, DeviceView } from "../../shared/cluster/events.ts";
import type { Report } from "../../shared/cluster/report.ts";
import { Store } from "../common/store.ts";
import type { ChosenData } from "./data/chosen-data.ts";
import type { TrainedModel } from "./engine.ts";
import type { ModelFiles } from "./model/chosen-files.ts";
import type { AbandonedRoom, SavedRun } from "./recovery/room-storage.ts";
import type { RunSequence } from "./run-sequence.ts";
import { applyEvent, type ClusterView, EMPTY_VIEW } from "./view.ts";

/** How far a sequence of runs has come. */
export interface SequenceStatus {
  readonly sequence: RunSequence;
  readonly state: "running" | "finished" | "stopped" | "failed";
  /** One for each turn that has ended. */
  readonly reports: readonly Report[];
  /** From the last turn that ended. */
  readonly trained?: TrainedModel;
  readonly problem?: string;
}

export interface PageState {
  readonly screen: "lobby" | "stage";
  readonly cluster: ClusterView;
  readonly data?: ChosenData;
  /** Why the files that the user chose cannot be used yet. */
  readonly dataProblem?: string;
  readonly model?: ModelFiles;
  readonly sequenceStatus?: SequenceStatus;
  /** Who may enter the room. */
  readonly access?: Access;
  readonly savedRun?: SavedRun;
  readonly abandoned?: AbandonedRoom;
}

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
