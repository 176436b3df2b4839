import { InputError } from "../input-error.ts";
import { HOST_ID, type JoinReply } from "../wire/signaling.ts";
import type { Link } from "./link.ts";
import { loadPeerJs, openSwitchboard } from "./peerjs-adapter.ts";
import { ask, openSignaling } from "./signaling-client.ts";

export interface JoinOptions {
  /** The signaling server. */
  readonly origin: string;
  /** In either letter case. */
  readonly code: string;
}

export interface JoinedRoom {
  /**
   * Opens a new link to the host, or rejects within half a minute: with an InputError if the host has left.
   * Bound the retries, because Chromium allows a tab only some hundreds of connections.
   */
  connect(): Promise<Link>;
  /** Leaves the room and closes its links. */
  close(): void;
}

/** @throws InputError if there is no such room. */
export async function joinRoom({ origin, code }: JoinOptions): Promise<JoinedRoom> {
  const peerJs = await loadPeerJs();
  const socket = openSignaling(origin);
  const switchboard = openSwitchboard(peerJs, socket);

  async function enter(): Promise<void> {
    const { ok } = await ask<JoinReply>(socket, origin, (timed) => timed.emitWithAck("join", { code }));
    if (ok) return;
    throw new InputError(`There is no room "${code}". Check the code, and that the coordinator's page is still open.`);
  }

  try {
    await enter();
  } catch (error) {
    switchboard.close();
    throw error;
  }
  return {
    async connect() {
      // The server forgets a socket that was cut off, and the host may have left since.
      await enter();
      return switchboard.dial(HOST_ID);
    },
    close: () => switchboard.close(),
  };
}
