import { messageOf } from "../input-error.ts";
import { type Hosted, SIGNALING_VERSION } from "../wire/signaling.ts";
import type { Link } from "./link.ts";
import { openSwitchboard } from "./peerjs-adapter.ts";
import { Relay } from "./relay.ts";
import { ask, drawSecret, keepEntering, openSignaling } from "./signaling-client.ts";
import { urlOnSite } from "./site-url.ts";

/** Names that lead every device to itself. */
const LOCAL_HOSTNAME = /^((.+\.)?localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/;

export interface HostOptions {
  /** The signaling server. */
  readonly origin: string;
  /** That of an earlier room, to get it back with its code and its guests. */
  readonly secret?: string;
  readonly onLink: (link: Link) => void;
  /** Hears why nobody can join: another page took the room, or the server would not open it again. It may repeat. */
  readonly onProblem?: (problem: string) => void;
}

export interface HostedRoom {
  readonly code: string;
  /** Whoever holds it can take the room. */
  readonly secret: string;
  /** On an address that other devices can reach, if the server has one. */
  readonly joinUrl: string;
  /** Ends the room and closes its links. */
  close(): void;
}

/**
 * Opens a room, and opens it again whenever the server comes back from an outage.
 * @throws InputError if the server refuses.
 */
export async function hostRoom({ origin, secret = drawSecret(), onLink, onProblem }: HostOptions): Promise<HostedRoom> {
  const socket = openSignaling(origin);
  const switchboard = await openSwitchboard(socket, (link) => onLink(link));
  const relay = new Relay(socket, onLink);
  const request = { version: SIGNALING_VERSION, secret, term: drawSecret() } as const;

  async function enter(): Promise<Hosted> {
    const hosted = await ask<Hosted>(socket, origin, (timed) => timed.emitWithAck("host", request));
    switchboard.use(hosted.iceServers);
    return hosted;
  }

  function close(): void {
    relay.close();
    switchboard.close();
    socket.close();
  }

  try {
    const { code, lanUrl = origin } = await enter();
    keepEntering(socket, enter, (error) => onProblem?.(messageOf(error)));
    socket.on("disconnect", (reason) => {
      if (reason === "io server disconnect") onProblem?.("Another page has taken this room. Reload to take it back.");
    });
    const reachable = LOCAL_HOSTNAME.test(new URL(origin).hostname) ? lanUrl : origin;
    return { code, secret, joinUrl: urlOnSite(reachable, `join/${code}`).href, close };
  } catch (error) {
    close();
    throw error;
  }
}
