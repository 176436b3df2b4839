import { HOST_ID, type Joined, SIGNALING_VERSION } from "../wire/signaling.ts";
import { systemClock } from "./clock.ts";
import { HostDialer } from "./host-dialer.ts";
import type { Link } from "./link.ts";
import { openRtcEndpoint } from "./peerjs-adapter.ts";
import { Relay } from "./relay.ts";
import { ask, drawSecret, openSignaling, reenterOnReconnect } from "./signaling-client.ts";

export interface JoinOptions {
  /** The signaling server. */
  readonly origin: string;
  /** In either letter case. */
  readonly code: string;
  /** Decides this guest's address. A later guest with the same secret takes the address over. */
  readonly secret?: string;
  /** From an earlier connection, so that no other host will do, even one with the same code. */
  readonly roomId?: string;
  /** Takes the links that other guests dial. Without it they fail. */
  readonly onPeerLink?: (link: Link, address: string) => void;
}

export interface JoinedRoom {
  readonly roomId: string;
  /** Where other guests of this room can dial this one. */
  readonly address: string;
  /**
   * Opens a link to the host in place of any earlier one: directly, or else through the server until a direct one opens.
   * It rejects with an InputError if the server refuses, as it does while the host is away. It may be repeated.
   */
  connect(): Promise<Link>;
  /** Opens a direct link to another guest, or rejects once the call has stalled. Each call uses up a peer connection. */
  dial(address: string): Promise<Link>;
  /** Leaves the room and closes its links. */
  close(): void;
}

/** @throws InputError if there is no such room, or the server refuses. */
export async function joinRoom(options: JoinOptions): Promise<JoinedRoom> {
  const { origin, code, secret = drawSecret(), onPeerLink } = options;
  const socket = openSignaling(origin);
  const rtc = await openRtcEndpoint(socket, onPeerLink && { admits: () => true, onLink: onPeerLink });
  const relay = new Relay(socket);
  let { roomId } = options;
  const paths = { direct: () => rtc.dial(HOST_ID), relayed: () => relay.dial(HOST_ID) };
  let host = { term: "", dialer: new HostDialer(paths, systemClock) };
  let closed = false;

  function assertOpen(): void {
    if (closed) throw new Error("This device has left the room.");
  }

  /** A host page that crashed closes nothing, so the link to it is ended when a new page hosts the room. */
  function switchHost(term: string): void {
    if (term === host.term) return;
    const { dialer } = host;
    host = { term, dialer: new HostDialer(paths, systemClock) };
    dialer.close();
  }

  async function enter(): Promise<Joined> {
    assertOpen();
    const request = { version: SIGNALING_VERSION, code, secret, roomId } as const;
    const joined = await ask<Joined>(socket, origin, (timed) => timed.emitWithAck("join", request));
    roomId = joined.roomId;
    rtc.use(joined.iceServers);
    switchHost(joined.term);
    return joined;
  }

  async function connect(): Promise<Link> {
    await enter();
    // A call that a reload of the host cut short is made again.
    return (await host.dialer.connect()) ?? connect();
  }

  async function dial(address: string): Promise<Link> {
    assertOpen();
    return rtc.dial(address);
  }

  function close(): void {
    closed = true;
    host.dialer.close();
    relay.close();
    rtc.close();
    socket.close();
  }

  try {
    const joined = await enter();
    socket.on("hosted", switchHost);
    reenterOnReconnect(socket, enter);
    return { roomId: joined.roomId, address: joined.address, connect, dial, close };
  } catch (error) {
    close();
    throw error;
  }
}
