import { messageOf } from "../input-error.ts";
import { type Hosted, SIGNALING_VERSION } from "../wire/signaling.ts";
import { GuestLinks } from "./guest-links.ts";
import type { Link } from "./link.ts";
import { openRtcEndpoint } from "./peerjs-adapter.ts";
import { Relay } from "./relay.ts";
import { ask, drawSecret, openSignaling, reenterOnReconnect } from "./signaling-client.ts";
import { sitesToOffer, urlOnSite } from "./site-url.ts";

/** How other devices get to a room. */
export interface Reachability {
  /** At least one, the likeliest first. They are on addresses that other devices can reach, if the server has any. */
  readonly joinUrls: readonly string[];
  /** False while the host has lost the server, when nobody can join and the links may be out of date. */
  readonly online: boolean;
}

export interface HostOptions {
  /** The signaling server, with any path prefix. */
  readonly origin: string;
  /** That of an earlier room, to get it back with its code and its guests. */
  readonly secret?: string;
  readonly onLink: (link: Link) => void;
  /** Hears why nobody can join: another page took the room, or the server would not open it again. It may repeat. */
  readonly onProblem?: (problem: string) => void;
  /** Hears how the room is reached: when it opens, and whenever that may have changed. */
  readonly onReach?: (reachability: Reachability) => void;
}

export interface HostedRoom {
  readonly code: string;
  /** Whoever holds it can take the room. */
  readonly secret: string;
  /** The likeliest of the present join links. */
  readonly joinUrl: string;
  /** Ends the room and closes its links. */
  close(): void;
}

/**
 * Opens a room, and opens it again whenever the server comes back from an outage.
 * @throws InputError if the server refuses.
 */
export async function hostRoom(options: HostOptions): Promise<HostedRoom> {
  const { origin, secret = drawSecret(), onLink, onProblem, onReach } = options;
  const socket = openSignaling(origin);
  const guests = new GuestLinks(onLink);
  const rtc = await openRtcEndpoint(socket, {
    admits: (address) => guests.admits(address),
    onLink: (link, address) => void guests.acceptDirect(link, address),
  });
  const relay = new Relay(socket, (link, address) => guests.acceptRelayed(link, address));
  const request = { version: SIGNALING_VERSION, secret, term: drawSecret() } as const;
  let code = "";
  let joinUrls: string[] = [];

  function offer(lanUrls: readonly string[]): void {
    joinUrls = sitesToOffer(origin, lanUrls).map((site) => urlOnSite(site, `join/${code}`).href);
    onReach?.({ joinUrls, online: true });
  }

  async function enter(): Promise<void> {
    const hosted = await ask<Hosted>(socket, origin, (connected) => connected.emitWithAck("host", request));
    rtc.use(hosted.iceServers);
    code = hosted.code;
    offer(hosted.lanUrls);
  }

  function close(): void {
    relay.close();
    rtc.close();
    socket.close();
  }

  try {
    await enter();
    socket.on("moved", offer);
    reenterOnReconnect(socket, enter, (error) => onProblem?.(messageOf(error)));
    socket.on("disconnect", (reason) => {
      onReach?.({ joinUrls, online: false });
      if (reason === "io server disconnect") onProblem?.("Another page has taken this room. Reload to take it back.");
    });
    return {
      code,
      secret,
      get joinUrl() {
        return joinUrls[0];
      },
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}
