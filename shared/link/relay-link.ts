import { type Parcel, RELAY_WINDOW_BYTES, type Reply, weightOf } from "../wire/signaling.ts";
import { FramedLink } from "./framed-link.ts";

/** Sends a parcel to a link's other end, and resolves when it has arrived or failed to. */
export type SendParcel = (content: Pick<Parcel, "type" | "frame">) => Promise<Reply>;

/** A link through the signaling server. The far end confirms each frame, so the server holds only a window of them. */
export class RelayLink extends FramedLink {
  readonly kind = "relay";
  protected backlog = 0;

  /** @param release Called once, when the link ends. */
  constructor(
    private readonly sendParcel: SendParcel,
    private readonly release: () => void,
  ) {
    super({ windowBytes: RELAY_WINDOW_BYTES, takenAtBytes: Infinity });
  }

  /** Ends the link without telling the other side. */
  drop(reason: string): void {
    if (!this.closed) this.end(reason);
  }

  protected override end(reason: string): void {
    this.release();
    super.end(reason);
  }

  protected transmit(frame: Uint8Array): boolean {
    const weight = weightOf({ frame });
    this.backlog += weight;
    void this.sendParcel({ type: "frame", frame }).then((reply) => {
      this.backlog -= weight;
      if (reply.ok) this.pump();
      else this.close(reply.problem);
    });
    return true;
  }

  protected sayGoodbye(): void {
    void this.sendParcel({ type: "close" });
  }
}
