import { proxy, transfer } from "comlink";
import type { WorkerStatus } from "../../shared/cluster/worker/worker.ts";
import { messageOf } from "../../shared/input-error.ts";
import { joinRoom } from "../../shared/link/join-room.ts";
import { lendLink } from "../../shared/link/port-link.ts";
import { Store } from "../common/store.ts";
import { connectThread } from "../common/thread.ts";
import type { WorkerEngine } from "./engine.ts";

export interface WorkerView {
  readonly status?: WorkerStatus;
  readonly problem?: string;
}

/** Makes this tab a worker in a room. */
export function joinAsWorker(code: string): Store<WorkerView> {
  const view = new Store<WorkerView>({});
  work(code, view).catch((error: unknown) => view.patch({ problem: messageOf(error) }));
  return view;
}

async function work(code: string, view: Store<WorkerView>): Promise<void> {
  const room = await joinRoom({ origin: location.origin, code });
  const thread = new Worker(new URL("./engine.ts", import.meta.url), { type: "module" });
  const engine = connectThread<WorkerEngine>(thread, (problem) => view.patch({ problem }));
  const token = crypto.getRandomValues(new Uint32Array(4)).join("-");
  await engine.open(
    { token, name: "" },
    proxy((status) => view.patch({ status })),
  );
  const link = await room.connect();
  addEventListener("pagehide", () => link.close());
  const lent = lendLink(link);
  const { reason, refused } = await engine.serve(transfer(lent, [lent.port]));
  view.patch({ problem: refused ? reason : `The coordinator is gone: ${reason}. Reload to join again.` });
}
