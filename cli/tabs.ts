import { planCode } from "../shared/cluster/plan.ts";
import type { Job } from "../shared/job.ts";
import type { RunOutput } from "../training/output.ts";
import { type RoomOptions, type RunOptions, type TabRoom, withTabRoom } from "./tab-room.ts";

export type Tabs = Pick<TabRoom, "joinUrl" | "coordinator" | "workers" | "openWorker">;

export interface TabOptions extends RoomOptions, RunOptions {
  /** By default, one for each seat. */
  readonly workerTabs?: number;
  /** Awaited before training begins. */
  readonly onRoom?: (room: TabRoom) => unknown;
  /** Called once the worker tabs are open. Training does not wait for it, but fails if it throws. */
  readonly onTabs?: (tabs: Tabs) => unknown;
}

/** Trains one job in the tabs of a headless browser, which is gone when it settles. */
export function trainInTabs(job: Job, options: TabOptions = {}): Promise<RunOutput> {
  const { dataset, model, signal, resume, save, onRoom } = options;
  return withTabRoom(options, async (room) => {
    await onRoom?.(room);
    return new Promise((resolve, reject) => {
      room.train(job, { dataset, model, signal, resume, save }).then(resolve, reject);
      openWorkers(room, job, options).catch(reject);
    });
  });
}

async function openWorkers(room: TabRoom, job: Job, { workerTabs, onTabs }: TabOptions): Promise<void> {
  const count = workerTabs ?? planCode(job).design.seats;
  while (room.workers.length < count) await room.openWorker();
  await onTabs?.(room);
}
