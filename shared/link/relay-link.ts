import { WireError } from "../wire/envelope.ts";
import { FrameReader, toFrames } from "../wire/frames.ts";
import { type Parcel, RELAY_WINDOW_BYTES, type Reply, weightOf } from "../wire/signaling.ts";
import { Inbox } from "./inbox.ts";
import { type Link, type LinkListener, MAX_MESSAGE_BYTES } from "./link.ts";

/** Sends a parcel to a link's other end, and resolves when it has arrived or failed to. */
export type Post = (content: Pick<Parcel, "type" | "frame">) => Promise<Reply>;

/** A link through the signaling server. The far end confirms each frame, so the server holds only a window of them. */
export class RelayLink implements Link {
  readonly kind = "relay";
  private readonly inbox = new Inbox();
  private readonly reader = new FrameReader(MAX_MESSAGE_BYTES);
  private readonly queued: { readonly frames: Uint8Array[]; readonly onTaken: () => void }[] = [];
  private unconfirmedBytes = 0;

  /** @param release Called once, when the link ends. */
  constructor(
    private readonly post: Post,
    private readonly release: () => void,
  ) {}

  listen(listener: LinkListener): void {
    this.inbox.listen(listener);
  }

  send(message: Uint8Array): Promise<void> {
    if (message.length > MAX_MESSAGE_BYTES) this.close(`a message of ${message.length} bytes is too long to send`);
    if (this.inbox.closed) return Promise.resolve();
    return new Promise((onTaken) => {
      this.queued.push({ frames: toFrames(message), onTaken });
      this.pump();
    });
  }

  close(reason = "the link was closed"): void {
    if (this.inbox.closed) return;
    void this.post({ type: "close" });
    this.drop(reason);
  }

  /** Ends the link without telling the other side. */
  drop(reason: string): void {
    if (this.inbox.closed) return;
    this.release();
    for (const { onTaken } of this.queued.splice(0)) onTaken();
    this.inbox.close(reason);
  }

  receive(frame: Uint8Array): void {
    try {
      const message = this.reader.read(frame);
      if (message) this.inbox.deliver(message);
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      this.close(error.message);
    }
  }

  private pump(): void {
    while (this.queued.length > 0 && this.unconfirmedBytes < RELAY_WINDOW_BYTES) {
      const { frames } = this.queued[0];
      void this.transmit(frames.shift());
      if (frames.length === 0) this.queued.shift()?.onTaken();
    }
  }

  private async transmit(frame?: Uint8Array): Promise<void> {
    const weight = weightOf({ frame });
    this.unconfirmedBytes += weight;
    const reply = await this.post({ type: "frame", frame });
    this.unconfirmedBytes -= weight;
    if (reply.ok) this.pump();
    else this.close(reply.problem);
  }
}
