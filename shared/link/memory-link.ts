import type { Clock } from "./clock.ts";
import { Inbox } from "./inbox.ts";
import type { Link, LinkListener } from "./link.ts";

/** A model of what links share, such as one Wi-Fi channel. */
export class Medium {
  private freeAt = 0;

  constructor(
    readonly latencyMs = 0,
    private readonly bitsPerSecond = Infinity,
  ) {}

  /** Takes the next turn to transmit, and returns the time at which that ends. */
  reserve(now: number, bytes: number): number {
    this.freeAt = Math.max(this.freeAt, now) + (8000 * bytes) / this.bitsPerSecond;
    return this.freeAt;
  }
}

/** Long messages take turns on the medium in packets of this size, so that they share it fairly. */
const PACKET_BYTES = 32_768;

class MemoryEnd implements Link {
  readonly kind = "memory";
  peer: MemoryEnd = this;
  private readonly inbox = new Inbox();
  /** Sent, and not yet arrived. Each timer takes the oldest, so they stay in order on any clock. */
  private readonly inFlight: (() => void)[] = [];
  private sending = Promise.resolve();

  constructor(
    private readonly clock: Clock,
    private readonly medium: Medium,
  ) {}

  listen(listener: LinkListener): void {
    this.inbox.listen(listener);
  }

  send(message: Uint8Array): Promise<void> {
    if (this.inbox.closed) return Promise.resolve();
    return this.transmit(message.length, () => this.peer.inbox.deliver(message));
  }

  close(): void {
    if (this.inbox.closed) return;
    void this.transmit(0, () => this.peer.inbox.close("the other side closed the link"));
    this.inbox.close("the link was closed");
  }

  private transmit(bytes: number, arrive: () => void): Promise<void> {
    const { clock, medium } = this;
    this.sending = this.sending.then(async () => {
      for (let left = bytes; left > 0; left -= PACKET_BYTES) {
        const now = clock.now();
        const wait = medium.reserve(now, Math.min(left, PACKET_BYTES)) - now;
        if (wait > 0) await new Promise<void>((resolve) => clock.after(wait, resolve));
      }
      this.inFlight.push(arrive);
      clock.after(medium.latencyMs, () => this.inFlight.shift()?.());
    });
    return this.sending;
  }
}

/** The two ends of a link inside one process. */
export function memoryLinks(clock: Clock, medium = new Medium()): [Link, Link] {
  const [near, far] = [new MemoryEnd(clock, medium), new MemoryEnd(clock, medium)];
  near.peer = far;
  far.peer = near;
  return [near, far];
}
