/** Browsers hide their addresses behind such names. Looking one up would ask a name server, and seldom succeeds. */
const HIDDEN_ADDRESS = /\.local /;

/** Gives Node the WebRTC of a browser. Resolves to false if node-datachannel, which is optional, does not load. */
export async function installWebRtc(): Promise<boolean> {
  const polyfill = await import("node-datachannel/polyfill").catch(() => undefined);
  if (!polyfill) return false;

  class Connection extends polyfill.RTCPeerConnection {
    /** libdatachannel stalls if a handshake reaches the caller before the answer does, so its candidates wait for that. */
    private withheld?: Event[] = [];

    override dispatchEvent(event: Event): boolean {
      if (event.type !== "icecandidate" || !this.withheld) return super.dispatchEvent(event);
      this.withheld.push(event);
      return true;
    }

    override async setRemoteDescription(description: RTCSessionDescriptionInit): Promise<void> {
      await super.setRemoteDescription(description);
      const { withheld = [] } = this;
      this.withheld = undefined;
      for (const event of withheld) this.dispatchEvent(event);
    }

    /** A browser's hidden address is learned from its first packet instead. */
    override async addIceCandidate(candidate?: RTCIceCandidateInit | null): Promise<void> {
      if (!HIDDEN_ADDRESS.test(candidate?.candidate ?? "")) await super.addIceCandidate(candidate);
    }
  }

  // The polyfill reports a channel's failure with a global RTCError, which Node lacks.
  class RTCError extends Error {
    constructor(_detail: unknown, message?: string) {
      super(message);
    }
  }
  const { RTCSessionDescription } = polyfill;
  Object.assign(globalThis, { RTCPeerConnection: Connection, RTCSessionDescription, RTCError });
  return true;
}
