import type * as PeerJs from "peerjs";
import { InputError } from "../input-error.ts";
import type { Signal } from "../wire/signaling.ts";
import { systemClock } from "./clock.ts";
import type { Link } from "./link.ts";
import { RtcLink } from "./rtc-link.ts";
import type { SignalingSocket } from "./signaling-client.ts";

/** peerjs would otherwise use public STUN and TURN servers. */
const RTC_CONFIG: RTCConfiguration = { iceServers: [] };
/** Both sides open this channel unasked. The one that peerjs announces sometimes loses its first message. */
const CHANNEL: RTCDataChannelInit = { negotiated: true, id: 8, ordered: true };
/** Without an id peerjs would fetch one from its cloud. Nobody sees this one: the server stamps each signal's sender. */
const OWN_ID = "self";
const CONNECT_TIMEOUT_MS = 20_000;

/** Makes and takes WebRTC links within the room that a socket is in. */
export interface Switchboard {
  /** Rejects if no link opens in time. */
  dial(peerId: string): Promise<Link>;
  /** Closes every link, and the socket. */
  close(): void;
}

let loading: Promise<typeof PeerJs> | undefined;

/** On import peerjs builds a trial connection that names its public servers, so its settings are replaced meanwhile. */
async function importPeerJs(): Promise<typeof PeerJs> {
  const native = globalThis.RTCPeerConnection;
  globalThis.RTCPeerConnection = new Proxy(native, { construct: () => new native(RTC_CONFIG) });
  try {
    const module = await import("peerjs");
    // Node loads the CommonJS build, and finds its exports under `default`.
    return "Peer" in module.default ? (module.default as unknown as typeof PeerJs) : module;
  } finally {
    globalThis.RTCPeerConnection = native;
  }
}

export function loadPeerJs(): Promise<typeof PeerJs> {
  if (typeof RTCPeerConnection === "undefined") {
    throw new InputError(
      "WebRTC is not available here. Switch it on, or use a recent Chrome, Edge, Firefox or Safari.",
    );
  }
  return (loading ??= importPeerJs());
}

/** A peer whose signals travel over socket.io. This leans on private parts of peerjs, which is why it is pinned. */
function createPeer({ Peer }: typeof PeerJs, socket: SignalingSocket): PeerJs.Peer {
  const Base = Peer as unknown as new (
    id: string,
    options: PeerJs.PeerOptions,
  ) => { _createServerConnection(): object };
  class SocketIoPeer extends Base {
    override _createServerConnection(): object {
      const send = (signal: Signal) => socket.emit("signal", signal);
      return Object.assign(super._createServerConnection(), { start() {}, send, close() {} });
    }
  }
  const peer = new SocketIoPeer(OWN_ID, { config: RTC_CONFIG }) as unknown as PeerJs.Peer;
  socket.on("signal", (signal) => peer.socket.emit("message", signal));
  return peer;
}

/** Without `onLink`, calls from others are turned away. */
export function openSwitchboard(
  peerJs: typeof PeerJs,
  socket: SignalingSocket,
  onLink?: (link: Link) => void,
): Switchboard {
  const peer = createPeer(peerJs, socket);
  const hangUps = new Set<() => void>();

  function establish(connection: PeerJs.DataConnection): Promise<Link> {
    return new Promise((resolve, reject) => {
      const channel = connection.peerConnection.createDataChannel("link", CHANNEL);
      const link = new RtcLink(channel, () => {
        cancelTimeout();
        hangUps.delete(hangUp);
        connection.close();
        reject(new Error("No direct connection opened. Put both devices on one network that allows peer traffic."));
      });
      const drop = () => link.drop("the connection was lost");
      const hangUp = () => (channel.readyState === "open" ? link.close() : drop());
      const cancelTimeout = systemClock.after(CONNECT_TIMEOUT_MS, drop);
      hangUps.add(hangUp);
      connection.on("error", drop).on("close", drop);
      channel.onopen = () => {
        cancelTimeout();
        resolve(link);
      };
    });
  }

  peer.on("connection", (connection) => {
    // A failed call is the caller's to report and to repeat.
    if (onLink) establish(connection).then(onLink, () => {});
    else connection.close();
  });

  // WebRTC takes many seconds to notice a closed tab. Node has no such event.
  const hangUpAll = () => hangUps.forEach((hangUp) => hangUp());
  globalThis.addEventListener?.("pagehide", hangUpAll);

  return {
    dial: (peerId) => establish(peer.connect(peerId, { serialization: "raw" })),
    close() {
      globalThis.removeEventListener?.("pagehide", hangUpAll);
      socket.close();
      hangUpAll();
    },
  };
}
