import { WireError } from "../wire/envelope.ts";
import { FRAME_BYTES, FrameReader, toFrames } from "../wire/frames.ts";
import { type Cancel, systemClock } from "./clock.ts";
import { Inbox } from "./inbox.ts";
import { type Link, type LinkListener, MAX_MESSAGE_BYTES } from "./link.ts";

/** Frames are handed to the channel until it holds this much. Browsers fail a channel that holds 16 MB. */
const HIGH_WATER_BYTES = 2 ** 20;
/** With no more than this left to transmit, a message counts as taken, and the next can follow without a gap. */
const LOW_WATER_BYTES = FRAME_BYTES;
/** The only text after the probe. Closing the connection instead would lose what is still on its way. */
const GOODBYE = "goodbye";
/** How long the other side has to read up to the goodbye and hang up. */
const LINGER_MS = 15_000;

interface Outgoing {
  readonly frames: Uint8Array[];
  readonly onTaken: () => void;
}

/** A link over an ordered data channel. Only the channel's events drive it, because hidden tabs throttle timers. */
export class RtcLink implements Link {
  readonly kind = "webrtc";
  private readonly inbox = new Inbox();
  private readonly reader = new FrameReader(MAX_MESSAGE_BYTES);
  private readonly queued: Outgoing[] = [];
  /** Wholly in the channel's buffer. */
  private readonly buffered: Outgoing[] = [];
  private stopLingering?: Cancel;
  private dropped = false;

  /** @param release Frees the connection under the channel. Called once. */
  constructor(
    private readonly channel: RTCDataChannel,
    private readonly release: () => void,
  ) {
    channel.binaryType = "arraybuffer";
    channel.bufferedAmountLowThreshold = LOW_WATER_BYTES;
    channel.onbufferedamountlow = () => this.pump();
    channel.onmessage = ({ data }: MessageEvent<ArrayBuffer | string>) => this.receive(data);
    channel.onclose = () => this.drop("the connection was lost");
  }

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
    this.stopLingering = systemClock.after(LINGER_MS, () => this.drop(reason));
    this.transmit(GOODBYE);
    this.end(reason);
  }

  /** Ends the link at once, with no goodbye. */
  drop(reason: string): void {
    if (this.dropped) return;
    this.dropped = true;
    this.stopLingering?.();
    this.release();
    this.end(reason);
  }

  private end(reason: string): void {
    for (const { onTaken } of [...this.buffered.splice(0), ...this.queued.splice(0)]) onTaken();
    this.inbox.close(reason);
  }

  private pump(): void {
    if (this.inbox.closed) return;
    this.settleIfDrained();
    while (this.queued.length > 0 && this.channel.bufferedAmount < HIGH_WATER_BYTES) {
      const frame = this.queued[0].frames.shift();
      if (this.queued[0].frames.length === 0) this.buffered.push(...this.queued.splice(0, 1));
      if (frame && !this.transmit(frame)) return;
    }
    this.settleIfDrained();
  }

  private settleIfDrained(): void {
    if (this.channel.bufferedAmount > LOW_WATER_BYTES) return;
    for (const { onTaken } of this.buffered.splice(0)) onTaken();
  }

  /**
   * A channel refuses data once it is closing, when its last messages may still be waiting to be read.
   * So a refusal does not end the link: the close event that follows those messages does.
   */
  private transmit(data: Uint8Array | string): boolean {
    try {
      this.channel.send(data as Uint8Array<ArrayBuffer>);
      return true;
    } catch {
      this.channel.close();
      return false;
    }
  }

  private receive(data: ArrayBuffer | string): void {
    if (typeof data === "string") return this.drop("the other side closed the link");
    if (this.inbox.closed) return;
    try {
      const message = this.reader.read(new Uint8Array(data));
      if (message) this.inbox.deliver(message);
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      this.close(error.message);
    }
  }
}
