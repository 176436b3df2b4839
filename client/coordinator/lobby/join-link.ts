import type { Reachability } from "../../../shared/link/host-room.ts";
import { Store } from "../../common/store.ts";

const PICK_KEY = "tabgrad-join-host-v1";

export interface JoinLinkView extends Reachability {
  /** The one of `joinUrls` to show. */
  readonly joinUrl: string;
}

/** The join link, as the network changes. The user's pick is shown whenever it is on offer, also after a reload. */
export class JoinLink {
  readonly view = new Store<JoinLinkView>({ joinUrl: "", joinUrls: [], online: false });
  private pickedHost = recallPick();

  update(reachability: Reachability): void {
    const picked = reachability.joinUrls.find((url) => new URL(url).host === this.pickedHost);
    this.view.set({ ...reachability, joinUrl: picked ?? reachability.joinUrls[0] });
  }

  pick(joinUrl: string): void {
    this.pickedHost = new URL(joinUrl).host;
    this.update(this.view.value);
    try {
      sessionStorage.setItem(PICK_KEY, this.pickedHost);
    } catch {
      // The pick then holds until a reload.
    }
  }
}

function recallPick(): string | null {
  try {
    return sessionStorage.getItem(PICK_KEY);
  } catch {
    return null;
  }
}

/** What people type to reach the page that asks for the code. A browser assumes the scheme. */
export function typedAddress(joinUrl: string): string {
  const { host, pathname } = new URL(joinUrl);
  return host + pathname.slice(0, pathname.lastIndexOf("/"));
}
