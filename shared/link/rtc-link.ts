import type { Cancel } from "./clock.ts";
import { type FlowLimits, FramedLink, HEARTBEAT_FRAME } from "./framed-link.ts";

/** Browsers fail a channel that holds 16 MB. What is left when a message counts as taken lets the next follow at once. */
const LIMITS: FlowLimits = { windowBytes: 2 ** 20, takenAtBytes: 2 ** 16 };
/** Not every WebRTC library carries an empty message, so the heartbeat goes as text. */
const HEARTBEAT = "here";
/** Closing the connection instead would lose what is still on its way. */
const GOODBYE = "goodbye";
/** How long the other side has to read up to the goodbye and hang up. */
const LINGER_MS = 15_000;

/** A link over an ordered data channel. */
export class RtcLink extends FramedLink {
  readonly kind = "webrtc";
  private stopLingering?: Cancel;
  private dropped = false;

  /** @param release Frees the connection under the channel. Called once. */
  constructor(
    private readonly channel: RTCDataChannel,
    private readonly release: () => void,
  ) {
    super(LIMITS);
    channel.binaryType = "arraybuffer";
    channel.bufferedAmountLowThreshold = LIMITS.takenAtBytes;
    channel.onbufferedamountlow = () => this.pump();
    channel.onclose = () => this.drop("the connection was lost");
    channel.onmessage = ({ data }: MessageEvent<ArrayBuffer | string>) => {
      if (typeof data !== "string") this.receive(new Uint8Array(data));
      else if (data === HEARTBEAT) this.receive(HEARTBEAT_FRAME);
      else this.drop("the other side closed the link");
    };
  }

  /** Ends the link at once, with no goodbye. */
  drop(reason: string): void {
    if (this.dropped) return;
    this.dropped = true;
    this.stopLingering?.();
    this.release();
    this.end(reason);
  }

  protected get backlog(): number {
    return this.closed ? 0 : this.channel.bufferedAmount;
  }

  protected transmit(frame: Uint8Array): boolean {
    return this.write(frame.length > 0 ? frame : HEARTBEAT);
  }

  protected sayGoodbye(): void {
    this.stopLingering = this.clock.after(LINGER_MS, () => this.drop("the link was closed"));
    this.write(GOODBYE);
  }

  /**
   * A channel refuses data once it is closing, when its last messages may still be waiting to be read.
   * So a refusal does not end the link: the close event that follows those messages does.
   */
  private write(data: Uint8Array | string): boolean {
    try {
      this.channel.send(data as Uint8Array<ArrayBuffer>);
      return true;
    } catch {
      this.channel.close();
      return false;
    }
  }
}
