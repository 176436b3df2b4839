import { proxy, transfer } from "comlink";
import { messageOf } from "../../shared/input-error.ts";
import type { Link } from "../../shared/link/link.ts";
import { lendLink, type LentLink } from "../../shared/link/port-link.ts";
import { mendByReloading } from "../common/reload.ts";
import { SITE_URL } from "../common/site.ts";
import { Store } from "../common/store.ts";
import { connectThread } from "../common/thread.ts";
import { Collection } from "./bring/collection.ts";
import type { Doorway, WorkerEngine } from "./engine.ts";
import { keepIdentity, recallIdentity } from "./identity.ts";
import type { News } from "./reporter.ts";
import { Visit } from "./visit.ts";

export interface WorkerView extends Partial<News> {
  /** `outside` has no room yet. `joining` lasts until there is a link. `away` has left its room or was sent away. */
  readonly place: "outside" | "joining" | "inside" | "away";
  readonly code: string;
  /** The name that its owner chose, if any. */
  readonly name: string;
  readonly problem?: string;
  /** The data that its owner has brought to this room. */
  readonly collection?: Collection;
}

/** This tab as a worker, over one visit to a room after another. */
export class WorkerSession {
  readonly view = new Store<WorkerView>({ place: "outside", code: "", name: "" });
  readonly engine = connectThread<WorkerEngine>(
    new Worker(new URL("./engine.ts", import.meta.url), { type: "module" }),
    (problem, lostScript) => (lostScript ? this.startOver(problem) : this.leave(problem)),
  );
  /** Whatever an earlier visit still has under way is ignored. */
  private visit?: Visit;
  /** A duplicated tab has its original's identity. On the relay, the two would cut each other off for ever. */
  private readonly twins = new BroadcastChannel("tabgrad-tokens");

  constructor() {
    const tellVisibility = () => void this.engine.setWatched(!document.hidden);
    const hurry = () => void this.engine.hurry();
    void this.engine.open(proxy((news) => this.view.patch(news)));
    tellVisibility();
    document.addEventListener("visibilitychange", tellVisibility);
    document.addEventListener("visibilitychange", hurry);
    addEventListener("online", hurry);
    addEventListener("pagehide", () => this.suspend());
    addEventListener("vite:preloadError", () => {
      if (this.view.value.place === "joining") this.startOver("It cannot join without that script.");
    });
    this.twins.onmessage = ({ data }) => {
      if (this.visit && data === this.view.value.collection?.token) this.leave("This device has moved to another tab.");
    };
  }

  async join(code: string, name: string): Promise<void> {
    if (code !== this.view.value.code) this.view.patch({ status: undefined, sample: undefined });
    this.part({ place: "joining", code, name, problem: undefined });
    const identity = { ...recallIdentity(code), name };
    const visit = (this.visit = new Visit({
      ...{ origin: SITE_URL, code, secret: identity.secret, roomId: identity.roomId },
      onPeerLink: (link) => void this.engine.accept(lend(link)),
    }));
    this.twins.postMessage(identity.token);
    try {
      // A room that it has been in may be vacant for a moment. Any other must be there now.
      const roomId = identity.roomId ?? (await visit.arrive((problem) => this.view.patch({ problem })));
      keepIdentity(code, { ...identity, roomId });
      void this.engine.become(identity);
      await this.restore(identity.token);
      if (this.visit !== visit) return;
      const problem = await this.engine.attend(proxy(this.doorwayOf(visit)));
      if (this.visit === visit) this.part({ place: "away", problem: problem ?? undefined });
    } catch (error) {
      if (this.visit === visit) this.part({ place: "outside", problem: messageOf(error) });
    }
  }

  leave(problem?: string): void {
    this.part({ place: "away", problem });
  }

  allowCopies(copies: number): void {
    const { code } = this.view.value;
    keepIdentity(code, { ...recallIdentity(code), copies });
    void this.engine.allowCopies(copies);
  }

  /** Comes before the first link, so that the coordinator never takes a reload for a withdrawal. */
  private async restore(token: string): Promise<void> {
    if (this.view.value.collection?.token === token) return this.view.value.collection.restored;
    const handOver = () => {
      if (this.view.value.collection === collection) void this.engine.bring(proxy((task) => collection.rowsFor(task)));
    };
    const collection: Collection = new Collection(token, handOver);
    this.view.patch({ collection });
    await collection.restored;
    if (collection.contents.value.items.length > 0) handOver();
  }

  private doorwayOf(visit: Visit): Doorway {
    const show = (change: Partial<WorkerView>) => this.visit === visit && this.view.patch(change);
    return {
      async connect() {
        const { link, address } = await visit.connect();
        const lent = lendLink(link);
        return transfer({ link: lent, address }, [lent.port]);
      },
      dial: async (address) => lend(await visit.dial(address)),
      onOutage: (reason) => void show({ place: reason ? "joining" : "inside", problem: reason ?? undefined }),
    };
  }

  /** A reload joins again, so there is none for a device that has left. */
  private startOver(problem: string): void {
    if (this.view.value.place !== "away") this.leave(mendByReloading(problem));
  }

  /** A page that is put away may come back as it was, from the back/forward cache. */
  private suspend(): void {
    if (!this.visit) return;
    const { code, name } = this.view.value;
    this.leave();
    addEventListener("pageshow", () => void this.join(code, name), { once: true });
  }

  private part(change: Partial<WorkerView>): void {
    void this.engine.leave();
    this.visit?.close();
    this.visit = undefined;
    this.view.patch(change);
  }
}

function lend(link: Link): LentLink {
  const lent = lendLink(link);
  return transfer(lent, [lent.port]);
}
