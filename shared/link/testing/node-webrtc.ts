import { RTCPeerConnection, RTCSessionDescription } from "node-datachannel/polyfill";

/** Gives Node real WebRTC that stays on the loopback interface. Returns the settings of each connection made. */
export function installWebRtc(): RTCConfiguration[] {
  const configs: RTCConfiguration[] = [];
  class LoopbackConnection extends RTCPeerConnection {
    constructor(config: RTCConfiguration = {}) {
      configs.push(config);
      super({ bindAddress: "127.0.0.1" });
    }
  }
  Object.assign(globalThis, { RTCPeerConnection: LoopbackConnection, RTCSessionDescription });
  return configs;
}
