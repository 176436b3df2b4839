import type { HostReply } from "../wire/signaling.ts";
import type { Link } from "./link.ts";
import { loadPeerJs, openSwitchboard } from "./peerjs-adapter.ts";
import { ask, openSignaling } from "./signaling-client.ts";

const SECRET_WORDS = 4;
/** Names that lead every device to itself. */
const LOCAL_HOSTNAME = /^((.+\.)?localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;

export interface HostOptions {
  /** The signaling server. */
  readonly origin: string;
  readonly onLink: (link: Link) => void;
}

export interface HostedRoom {
  readonly code: string;
  /** On an address that other devices can reach, if the server has one. */
  readonly joinUrl: string;
  /** Ends the room and closes its links. */
  close(): void;
}

/** Opens a room, and opens it again under the same code whenever the server comes back from an outage. */
export async function hostRoom({ origin, onLink }: HostOptions): Promise<HostedRoom> {
  const peerJs = await loadPeerJs();
  const socket = openSignaling(origin);
  const switchboard = openSwitchboard(peerJs, socket, onLink);
  const secret = crypto.getRandomValues(new Uint32Array(SECRET_WORDS)).join("-");
  try {
    const reply = await ask<HostReply>(socket, origin, (timed) => timed.emitWithAck("host", { secret }));
    if (!reply.ok) throw new Error("The server would not open a room. Reload the page and try again.");
    const { code, lanUrl = origin } = reply;
    socket.on("connect", () => socket.emit("host", { secret, code }, () => {}));
    const reachable = LOCAL_HOSTNAME.test(new URL(origin).hostname) ? lanUrl : origin;
    return { code, joinUrl: new URL(`/join/${code}`, reachable).href, close: () => switchboard.close() };
  } catch (error) {
    switchboard.close();
    throw error;
  }
}
