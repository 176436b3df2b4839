import { RTCPeerConnection, RTCSessionDescription } from "node-datachannel/polyfill";

/** Gives Node real WebRTC that stays on the loopback interface. Returns the settings of each connection made. */
export function installWebRtc(): RTCConfiguration[] {
  const configs: RTCConfiguration[] = [];
  class LoopbackConnection extends RTCPeerConnection {
    constructor(config: RTCConfiguration = {}) {
      configs.push(config);
      super({ bindAddress: "127.0.0.1" });
    }

    /**
     * libdatachannel stalls or fails when a handshake reaches the caller before the answer does.
     * So the called side ignores candidates, and learns the caller's address from its first packet.
     */
    override async addIceCandidate(candidate?: RTCIceCandidateInit | null): Promise<void> {
      if (this.remoteDescription?.type === "answer") await super.addIceCandidate(candidate);
    }
  }
  Object.assign(globalThis, { RTCPeerConnection: LoopbackConnection, RTCSessionDescription });
  return configs;
}
