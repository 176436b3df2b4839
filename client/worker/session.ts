import { proxy, transfer } from "comlink";
import { messageOf } from "../../shared/input-error.ts";
import { type JoinedRoom, joinRoom } from "../../shared/link/join-room.ts";
import { lendLink } from "../../shared/link/port-link.ts";
import { Store } from "../common/store.ts";
import { connectThread } from "../common/thread.ts";
import type { Identity, WorkerEngine } from "./engine.ts";
import type { News } from "./reporter.ts";

export interface WorkerView extends Partial<News> {
  /** `outside` has no room yet. `away` has left its room or lost it. */
  readonly place: "outside" | "joining" | "inside" | "away";
  readonly code: string;
  /** The name that its owner chose, if any. */
  readonly name: string;
  readonly problem?: string;
}

/** This tab as a worker, over one visit to a room after another. */
export class WorkerSession {
  readonly view = new Store<WorkerView>({ place: "outside", code: "", name: "" });
  readonly engine = connectThread<WorkerEngine>(
    new Worker(new URL("./engine.ts", import.meta.url), { type: "module" }),
    (problem) => this.part({ place: "away", problem }),
  );
  private identity?: Identity;
  /** Whatever an earlier visit still has under way is ignored. */
  private visit?: { room?: JoinedRoom };

  constructor() {
    const tellVisibility = () => void this.engine.setWatched(!document.hidden);
    void this.engine.open(proxy((news) => this.view.patch(news)));
    tellVisibility();
    document.addEventListener("visibilitychange", tellVisibility);
    addEventListener("pagehide", () => this.visit && this.leave());
  }

  async join(code: string, name: string): Promise<void> {
    // A coordinator keeps the name that a token first came with.
    if (this.identity?.name !== name || code !== this.view.value.code) {
      this.identity = { name, token: crypto.getRandomValues(new Uint32Array(4)).join("-") };
      this.view.patch({ status: undefined, sample: undefined });
    }
    const { identity } = this;
    this.part({ place: "joining", code, name, problem: undefined });
    const visit: typeof this.visit = (this.visit = {});
    try {
      visit.room = await joinRoom({ origin: location.origin, code });
      if (this.visit !== visit) return visit.room.close();
      const link = lendLink(await visit.room.connect());
      if (this.visit !== visit) return;
      this.view.patch({ place: "inside" });
      const { reason, refused } = await this.engine.serve(transfer(link, [link.port]), identity);
      const problem = refused ? reason : `The coordinator is out of reach: ${reason}.`;
      if (this.visit === visit) this.part({ place: "away", problem });
    } catch (error) {
      if (this.visit === visit) this.part({ place: visit.room ? "away" : "outside", problem: messageOf(error) });
    }
  }

  leave(): void {
    this.part({ place: "away" });
  }

  private part(change: Partial<WorkerView>): void {
    this.visit?.room?.close();
    this.visit = undefined;
    this.view.patch(change);
  }
}
