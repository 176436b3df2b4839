import { proxy, transfer } from "comlink";
import type { Conditions } from "../../shared/cluster/worker/status.ts";
import type { Task } from "../../shared/data/dataset.ts";
import { messageOf } from "../../shared/input-error.ts";
import type { Link } from "../../shared/link/link.ts";
import { lendLink, type LentLink } from "../../shared/link/port-link.ts";
import type { DroppedFile } from "../common/drop-zone.tsx";
import { scheduleReload } from "../common/reload.ts";
import { SITE_URL } from "../common/site.ts";
import { Store } from "../common/store.ts";
import { connectThread } from "../common/thread.ts";
import { Collection } from "./bring/collection.ts";
import { readPhoto } from "./bring/read.ts";
import type { LinkProvider, WorkerEngine } from "./engine.ts";
import type { Extract } from "./extraction.ts";
import { loadIdentity, saveIdentity } from "./identity.ts";
import { RoomConnection } from "./room-connection.ts";
import type { StatusUpdate } from "./status-throttle.ts";

export interface WorkerView extends Partial<StatusUpdate> {
  /** `outside` has no room yet. `joining` lasts until there is a link. `away` has left its room or was sent away. */
  readonly place: "outside" | "joining" | "inside" | "away";
  readonly code: string;
  /** The name that its owner chose, if any. */
  readonly name: string;
  readonly problem?: string;
  /** The data that its owner has brought to this room. */
  readonly collection?: Collection;
}

/** This tab as a worker, which joins its engine (the Web Worker that runs the cluster's code) to one room after another. */
export class WorkerSession {
  readonly view = new Store<WorkerView>({ place: "outside", code: "", name: "" });
  readonly engine = connectThread<WorkerEngine>(
    new Worker(new URL("./engine.ts", import.meta.url), { type: "module" }),
    (problem, lostScript) => (lostScript ? this.reloadToRejoin(problem) : this.leave(problem)),
  );
  /** Whatever an earlier connection still has under way is ignored. */
  private connection?: RoomConnection;
  /** A duplicated tab has its original's identity. On the relay, the two would cut each other off for ever. */
  private readonly tokenChannel = new BroadcastChannel("tabgrad-tokens");
  private readonly extract: Extract = (extractor, pixels) => this.engine.extract(extractor, pixels);

  constructor() {
    const sendVisibility = () => void this.engine.setVisible(!document.hidden);
    const retryNow = () => void this.engine.retryNow();
    void this.engine.open(proxy((update) => this.view.patch(update)));
    sendVisibility();
    document.addEventListener("visibilitychange", sendVisibility);
    document.addEventListener("visibilitychange", retryNow);
    addEventListener("online", retryNow);
    addEventListener("pagehide", () => this.suspend());
    addEventListener("vite:preloadError", () => {
      if (this.view.value.place === "joining") this.reloadToRejoin("It cannot join without that script.");
    });
    this.tokenChannel.onmessage = ({ data }) => {
      if (this.connection && data === this.view.value.collection?.token)
        this.leave("This device has moved to another tab.");
    };
  }

  async join(code: string, name: string): Promise<void> {
    if (code !== this.view.value.code) this.view.patch({ status: undefined, sample: undefined });
    this.disconnect({ place: "joining", code, name, problem: undefined });
    const identity = { ...loadIdentity(code), name };
    const connection = (this.connection = new RoomConnection({
      ...{ origin: SITE_URL, code, secret: identity.secret, roomId: identity.roomId },
      onPeerLink: (link) => void this.engine.accept(lend(link)),
    }));
    this.tokenChannel.postMessage(identity.token);
    try {
      // A room that it has been in may be vacant for a moment. Any other must be there now.
      const roomId = identity.roomId ?? (await connection.join((problem) => this.view.patch({ problem })));
      saveIdentity(code, { ...identity, roomId });
      void this.engine.setIdentity(identity);
      await this.restoreCollection(identity.token);
      if (this.connection !== connection) return;
      const problem = await this.engine.serve(proxy(this.linkProviderFor(connection)));
      if (this.connection === connection) this.disconnect({ place: "away", problem: problem ?? undefined });
    } catch (error) {
      if (this.connection === connection) this.disconnect({ place: "outside", problem: messageOf(error) });
    }
  }

  leave(problem?: string): void {
    this.disconnect({ place: "away", problem });
  }

  allowCopies(copies: number): void {
    const { code } = this.view.value;
    saveIdentity(code, { ...loadIdentity(code), copies });
    void this.engine.allowCopies(copies);
  }

  insist(conditions: Conditions): void {
    const { code } = this.view.value;
    saveIdentity(code, { ...loadIdentity(code), conditions });
    void this.engine.insist(conditions);
  }

  /** A probability for each class, by the coordinator's latest model. The photo stays on this device. */
  async tryPhoto(photo: DroppedFile, task: Task): Promise<Float32Array | undefined> {
    return this.engine.predictByLatest(task, await readPhoto(photo, task, this.extract));
  }

  /** Comes before the first link, so that the coordinator never takes a reload for a withdrawal. */
  private async restoreCollection(token: string): Promise<void> {
    if (this.view.value.collection?.token === token) return this.view.value.collection.restored;
    const offerRows = () => {
      if (this.view.value.collection === collection) void this.engine.bring(proxy((task) => collection.rowsFor(task)));
    };
    const collection: Collection = new Collection(token, this.extract, offerRows);
    this.view.patch({ collection });
    await collection.restored;
    if (collection.contents.value.items.length > 0) offerRows();
  }

  private linkProviderFor(connection: RoomConnection): LinkProvider {
    const show = (change: Partial<WorkerView>) => this.connection === connection && this.view.patch(change);
    return {
      async connect() {
        const { link, address } = await connection.connect();
        const lent = lendLink(link);
        return transfer({ link: lent, address }, [lent.port]);
      },
      dial: async (address) => lend(await connection.dial(address)),
      onOutage: (reason) => void show({ place: reason ? "joining" : "inside", problem: reason ?? undefined }),
    };
  }

  /** A reload joins again, so there is none for a device that has left. */
  private reloadToRejoin(problem: string): void {
    if (this.view.value.place !== "away") this.leave(scheduleReload(problem));
  }

  /** A page that the user leaves may come back as it was, from the back/forward cache. */
  private suspend(): void {
    if (!this.connection) return;
    const { code, name } = this.view.value;
    this.leave();
    addEventListener("pageshow", () => void this.join(code, name), { once: true });
  }

  private disconnect(change: Partial<WorkerView>): void {
    void this.engine.leave();
    this.connection?.close();
    this.connection = undefined;
    this.view.patch(change);
  }
}

function lend(link: Link): LentLink {
  const lent = lendLink(link);
  return transfer(lent, [lent.port]);
}
