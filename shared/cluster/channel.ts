import type { z } from "zod";
import { type Cancel, type Clock, every } from "../link/clock.ts";
import type { Link } from "../link/link.ts";
import { seal, unseal, WireError } from "../wire/envelope.ts";

export const BEAT_MS = 1000;
// Silence is counted in our own beats, not by the clock, so that waking from sleep does not condemn every peer.
const BEATS_UNTIL_SILENT = 3;
const BEATS_UNTIL_CLOSED = 45;
/** Several times what the fastest rounds need. */
const MAX_MESSAGES_PER_BEAT = 20_000;

const PING = seal({ type: "ping" });

export interface ChannelListener<In> {
  /** A `WireError` thrown here closes the channel. */
  onMessage(message: In, bytes: number): void;
  /** `silent`, or the kind of the link, has changed. */
  onChange?(): void;
  onClose(reason: string): void;
  /** Beats of silence after which the channel is closed. */
  readonly patience?: number;
}

/** Checked messages over a link, with the heartbeat that a link lacks. */
export class Channel<In, Out extends { type: string }> {
  private quietBeats = 0;
  private sentSinceBeat = false;
  private heardSinceBeat = 0;
  private untaken = 0;
  private midMessage = false;
  private closed = false;
  private readonly stopBeating: Cancel;

  constructor(
    readonly link: Link,
    clock: Clock,
    private readonly schema: z.ZodType<In>,
    private readonly listener: ChannelListener<In>,
  ) {
    this.stopBeating = every(clock, BEAT_MS, () => this.beat());
  }

  /** Separate from construction, because messages that are already waiting may be delivered at once. */
  listen(): void {
    this.link.listen({
      onMessage: (bytes) => this.hear(false, () => this.receive(bytes)),
      onActivity: (midMessage) => this.hear(midMessage),
      onMove: () => this.listener.onChange?.(),
      onClose: (reason) => this.close(reason),
    });
  }

  get open(): boolean {
    return !this.closed;
  }

  get silent(): boolean {
    return this.quietBeats > BEATS_UNTIL_SILENT;
  }

  get silentMs(): number {
    return this.quietBeats * BEAT_MS;
  }

  /** Whether part of a long message has arrived. */
  get receiving(): boolean {
    return this.midMessage;
  }

  /** Whether a message is waiting for the network to take it. */
  get sending(): boolean {
    return this.untaken > 0;
  }

  /** Returns the bytes sent. */
  send(message: Out): number {
    const bytes = seal(message);
    void this.sendSealed(bytes);
    return bytes.length;
  }

  /** Sends a message that is already sealed, and resolves once the network has taken it. */
  async sendSealed(sealed: Uint8Array): Promise<void> {
    this.sentSinceBeat = true;
    this.untaken++;
    await this.link.send(sealed);
    this.untaken--;
  }

  /** Closes after a last message, which the link still delivers. */
  closeAfter(message: Out, reason: string): void {
    if (this.closed) return;
    const sent = this.sendSealed(seal(message));
    this.end(reason, () => void sent.then(() => this.link.close()));
  }

  close(reason: string): void {
    if (!this.closed) this.end(reason, () => this.link.close());
  }

  private end(reason: string, closeLink: () => void): void {
    this.closed = true;
    this.stopBeating();
    closeLink();
    this.listener.onClose(reason);
  }

  /** Any bytes at all end a silence. */
  private hear(midMessage: boolean, handle?: () => void): void {
    if (this.closed) return;
    const wasSilent = this.silent;
    this.quietBeats = 0;
    this.midMessage = midMessage;
    handle?.();
    if (wasSilent) this.listener.onChange?.();
  }

  private receive(bytes: Uint8Array): void {
    try {
      if (++this.heardSinceBeat > MAX_MESSAGES_PER_BEAT) throw new WireError("it sent too many messages");
      this.listener.onMessage(unseal(this.schema, bytes), bytes.length);
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      this.close(error.message);
    }
  }

  private beat(): void {
    // Bytes that are already on their way say as much as a ping behind them would.
    if (!this.sentSinceBeat && !this.sending) void this.link.send(PING);
    this.sentSinceBeat = false;
    this.heardSinceBeat = 0;
    this.quietBeats++;
    if (this.quietBeats === BEATS_UNTIL_SILENT + 1) this.listener.onChange?.();
    const { patience = BEATS_UNTIL_CLOSED } = this.listener;
    if (this.quietBeats > patience) this.close(`nothing was heard for ${patience} s`);
  }
}
