import type * as PeerJs from "peerjs";
import type { Signal } from "../wire/signaling.ts";
import { systemClock } from "./clock.ts";
import type { Link } from "./link.ts";
import { probe, type Role } from "./probe.ts";
import { RtcLink } from "./rtc-link.ts";
import type { SignalingSocket } from "./signaling-client.ts";

/** Both sides open this channel unasked. The one that peerjs announces sometimes loses its first message. */
const CHANNEL: RTCDataChannelInit = { negotiated: true, id: 8, ordered: true };
/** Without an id peerjs would fetch one from its cloud. Nobody sees this one: the server stamps each signal's sender. */
const OWN_ID = "self";
/**
 * A call fails once it has made no step forward for this long, so a crowded network only slows it down.
 * The callee waits longer, so that it never gives up on a link that the caller has begun to use.
 */
const STEP_TIMEOUT_MS: Record<Role, number> = { caller: 10_000, callee: 30_000 };
const STEPS = ["signalingstatechange", "iceconnectionstatechange", "connectionstatechange"];
const NO_CONNECTION = "No direct connection opened. Put both devices on one network that allows peer traffic.";

/** Makes and takes WebRTC links within the room that a socket is in. */
export interface RtcEndpoint {
  /** Sets the STUN and TURN servers for later links. At first there are none. */
  use(iceServers: readonly RTCIceServer[]): void;
  /** Rejects if no link opens in time. */
  dial(address: string): Promise<Link>;
  /** Closes every link. */
  close(): void;
}

const WITHOUT_WEBRTC: RtcEndpoint = {
  use() {},
  dial: () => Promise.reject(new Error("WebRTC is not available here. Switch it on, or use another browser.")),
  close() {},
};

let loading: Promise<typeof PeerJs> | undefined;

/** On import peerjs builds a trial connection that names its public servers, so its settings are replaced meanwhile. */
async function importPeerJs(): Promise<typeof PeerJs> {
  const native = globalThis.RTCPeerConnection;
  globalThis.RTCPeerConnection = new Proxy(native, { construct: () => new native({ iceServers: [] }) });
  try {
    const module = await import("peerjs");
    // Node loads the CommonJS build, and finds its exports under `default`.
    return "Peer" in module.default ? (module.default as unknown as typeof PeerJs) : module;
  } finally {
    globalThis.RTCPeerConnection = native;
  }
}

/** A peer whose signals travel over socket.io. This leans on private parts of peerjs, which is why it is pinned. */
function createPeer({ Peer }: typeof PeerJs, socket: SignalingSocket, config: RTCConfiguration): PeerJs.Peer {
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
  return new SocketIoPeer(OWN_ID, { config }) as unknown as PeerJs.Peer;
}

export interface Callee {
  /** Each call that is answered uses up a peer connection. */
  admits(address: string): boolean;
  onLink(link: Link, address: string): void;
}

/** Without a callee, calls from others are ignored. */
export async function openRtcEndpoint(socket: SignalingSocket, callee?: Callee): Promise<RtcEndpoint> {
  if (typeof RTCPeerConnection === "undefined") return WITHOUT_WEBRTC;
  // peerjs would otherwise use public STUN and TURN servers.
  const config: RTCConfiguration = { iceServers: [] };
  const peer = createPeer(await (loading ??= importPeerJs()), socket, config);
  const hangUps = new Set<() => void>();

  function establish(connection: PeerJs.DataConnection, role: Role): Promise<Link> {
    return new Promise((resolve, reject) => {
      const channel = connection.peerConnection.createDataChannel("link", CHANNEL);
      let link: RtcLink | undefined;
      function release(): void {
        if (!hangUps.delete(hangUp)) return;
        cancelTimeout();
        connection.close();
        reject(new Error(NO_CONNECTION));
      }
      const drop = () => (link ? link.drop("the connection was lost") : release());
      const hangUp = () => (link ? link.close() : release());
      let cancelTimeout = systemClock.after(STEP_TIMEOUT_MS[role], drop);
      function onStep(): void {
        if (link || !hangUps.has(hangUp)) return;
        cancelTimeout();
        cancelTimeout = systemClock.after(STEP_TIMEOUT_MS[role], drop);
      }
      for (const step of STEPS) connection.peerConnection.addEventListener(step, onStep);
      channel.addEventListener("open", onStep);
      hangUps.add(hangUp);
      connection.on("error", drop).on("close", drop);
      channel.onclose = drop;
      probe(channel, role, () => {
        cancelTimeout();
        resolve((link = new RtcLink(channel, release)));
      });
    });
  }

  socket.on("signal", (signal) => {
    // peerjs would keep for ever a signal for a connection that it does not know.
    const wanted =
      signal.type === "OFFER"
        ? callee?.admits(signal.src)
        : peer.getConnection(signal.src, signal.payload.connectionId);
    try {
      if (wanted) peer.socket.emit("message", signal);
    } catch {
      // The browser allows this tab no more connections. The caller's time runs out, as for any failed call.
    }
  });
  peer.on("connection", (connection) => {
    // A failed call is the caller's to report and to repeat.
    establish(connection, "callee").then(
      (link) => callee?.onLink(link, connection.peer),
      () => {},
    );
  });

  // WebRTC takes many seconds to notice a closed tab. Node has no such event.
  const hangUpAll = () => hangUps.forEach((hangUp) => hangUp());
  globalThis.addEventListener?.("pagehide", hangUpAll);

  return {
    use: (iceServers) => void (config.iceServers = [...iceServers]),
    async dial(address) {
      if (peer.disconnected) return WITHOUT_WEBRTC.dial(address);
      return establish(peer.connect(address, { serialization: "raw" }), "caller");
    },
    close() {
      globalThis.removeEventListener?.("pagehide", hangUpAll);
      hangUpAll();
    },
  };
}
