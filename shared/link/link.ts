export type LinkKind = "webrtc" | "relay" | "memory";

/** No link carries a longer message. */
export const MAX_MESSAGE_BYTES = 64 * 2 ** 20;

export interface LinkListener {
  onMessage(message: Uint8Array): void;
  /**
   * The other device is there, though no whole message has come for a while. `midMessage` tells whether one is on its
   * way in. Without this, a slow download would look like a dead link.
   */
  onActivity?(midMessage: boolean): void;
  /** The link has moved to another path, so its `kind` has changed. */
  onMove?(): void;
  /** Called once, whichever side closed. No message follows it. */
  onClose(reason: string): void;
}

/** A reliable, ordered pipe of whole messages between two devices. It may not notice a dead peer. */
export interface Link {
  readonly kind: LinkKind;
  /** Sets the one listener. Whatever arrived earlier, a close included, is delivered to it first. */
  listen(listener: LinkListener): void;
  /**
   * Queues a message, which the caller must not change afterwards. Resolves once the network has taken it,
   * so a sender that awaits builds only a short backlog. It never rejects: a closed link drops the message.
   */
  send(message: Uint8Array): Promise<void>;
  /** Messages already taken by the network still arrive. */
  close(): void;
}
