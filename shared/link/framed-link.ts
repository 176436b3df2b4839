import { WireError } from "../wire/envelope.ts";
import { FRAME_BYTES, FrameReader, joinFrames, toFrames } from "../wire/frames.ts";
import { type Clock, systemClock } from "./clock.ts";
import { Inbox } from "./inbox.ts";
import { type Link, type LinkKind, type LinkListener, MAX_MESSAGE_BYTES } from "./link.ts";
import { batchByTick } from "./tick-batch.ts";

/** No message makes an empty frame, so that is free to be the heartbeat. */
export const HEARTBEAT_FRAME = new Uint8Array(0);
/** What arrives is answered with a heartbeat if nothing has been sent for this long. */
const ANSWER_AFTER_MS = 500;
/** Activity is reported at most this often, since each report may cross to another thread. */
const ACTIVITY_MS = 200;

export interface FlowLimits {
  /** Frames are handed over while the backlog is below this. */
  readonly windowBytes: number;
  /** A message that has been handed over counts as taken once the backlog is no more than this. */
  readonly takenAtBytes: number;
}

interface Outgoing {
  readonly frames: Uint8Array[];
  readonly onTaken: () => void;
}

/**
 * A link over any ordered carrier of frames. Only the carrier's events drive it, because hidden tabs throttle timers.
 * It answers the other side's heartbeat by itself, ahead of its queue, so a device shows that it is there even while
 * the thread that uses the link is busy with a gradient. Short messages that are sent in one tick share a frame.
 */
export abstract class FramedLink implements Link {
  abstract readonly kind: LinkKind;
  private readonly inbox = new Inbox();
  private readonly reader = new FrameReader(MAX_MESSAGE_BYTES);
  private readonly queued: Outgoing[] = [];
  private readonly handedOver: Outgoing[] = [];
  private readonly pumpSoon = batchByTick<void>(() => this.pump());
  private sentAt: number;
  private reportedAt = -Infinity;

  constructor(
    private readonly limits: FlowLimits,
    protected readonly clock: Clock = systemClock,
  ) {
    this.sentAt = clock.now();
  }

  /** The bytes that the carrier has been handed and still holds. */
  protected abstract get backlog(): number;
  /** Returns false if the carrier takes no more. */
  protected abstract transmit(frame: Uint8Array): boolean;
  /** Tells the other side that the link has ended. */
  protected abstract sayGoodbye(): void;

  listen(listener: LinkListener): void {
    this.inbox.listen(listener);
  }

  send(message: Uint8Array): Promise<void> {
    if (message.length > MAX_MESSAGE_BYTES) this.close(`a message of ${message.length} bytes is too long to send`);
    if (this.closed) return Promise.resolve();
    return new Promise((onTaken) => {
      this.queued.push({ frames: toFrames(message), onTaken });
      this.pumpSoon();
    });
  }

  close(reason = "the link was closed"): void {
    if (this.closed) return;
    this.pump();
    this.sayGoodbye();
    this.end(reason);
  }

  receive(frame: Uint8Array): void {
    if (this.closed) return;
    const now = this.clock.now();
    if (frame.length > 0 && now - this.sentAt >= ANSWER_AFTER_MS) this.handOver(HEARTBEAT_FRAME);
    const messages = this.read(frame);
    if (messages.length === 0 && now - this.reportedAt < ACTIVITY_MS) return;
    this.reportedAt = now;
    for (const message of messages) this.inbox.deliver(message);
    if (messages.length === 0 || this.reader.midMessage) this.inbox.noteActivity(this.reader.midMessage);
  }

  protected get closed(): boolean {
    return this.inbox.closed;
  }

  protected end(reason: string): void {
    for (const { onTaken } of [...this.handedOver.splice(0), ...this.queued.splice(0)]) onTaken();
    this.inbox.close(reason);
  }

  /** Call it whenever the backlog has shrunk. */
  protected pump(): void {
    this.settle();
    while (this.queued.length > 0 && this.backlog < this.limits.windowBytes) {
      if (!this.handOver(this.nextFrame())) return;
    }
    this.settle();
  }

  /** Takes as much from the queue as fits in one frame. */
  private nextFrame(): Uint8Array {
    const parts: Uint8Array[] = [];
    let room = FRAME_BYTES;
    while (this.queued.length > 0 && this.queued[0].frames[0].length <= room) {
      const { frames } = this.queued[0];
      room -= frames[0].length;
      parts.push(...frames.splice(0, 1));
      if (frames.length === 0) this.handedOver.push(...this.queued.splice(0, 1));
    }
    return joinFrames(parts);
  }

  private settle(): void {
    if (this.backlog > this.limits.takenAtBytes) return;
    for (const { onTaken } of this.handedOver.splice(0)) onTaken();
  }

  private handOver(frame: Uint8Array): boolean {
    this.sentAt = this.clock.now();
    return this.transmit(frame);
  }

  private read(frame: Uint8Array): Uint8Array[] {
    try {
      return this.reader.read(frame);
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      this.close(error.message);
      return [];
    }
  }
}
