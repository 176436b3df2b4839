import type { Clock } from "./clock.ts";
import { Inbox } from "./inbox.ts";
import type { Link, LinkListener } from "./link.ts";
import { TICKS_PER_MS } from "./virtual-clock.ts";

/** Only whole units take time, so that when a heartbeat falls, or how many digits a header has, moves nothing. */
const UNIT_BYTES = 1024;

/** A model of what links share, such as one Wi-Fi channel. */
export class Medium {
  /** Messages sent and not yet arrived. */
  inFlight = 0;
  private freeAt = 0;

  constructor(
    readonly latencyMs = 0,
    private readonly bitsPerSecond = Infinity,
  ) {}

  /** Takes the next turn to transmit, and returns the time at which that ends. */
  reserve(now: number, bytes: number): number {
    this.freeAt =
      Math.max(this.freeAt, now) + Math.ceil((8000 * TICKS_PER_MS * bytes) / this.bitsPerSecond) / TICKS_PER_MS;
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
    /** What this end alone sends through, on its way to the medium. */
    private readonly uplink = new Medium(),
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
    const { clock, medium, uplink } = this;
    medium.inFlight++;
    this.sending = this.sending.then(async () => {
      for (let left = Math.floor(bytes / UNIT_BYTES) * UNIT_BYTES; left > 0; left -= PACKET_BYTES) {
        const now = clock.now();
        const packet = Math.min(left, PACKET_BYTES);
        const wait = Math.max(medium.reserve(now, packet), uplink.reserve(now, packet)) - now;
        if (wait > 0) await new Promise<void>((resolve) => clock.after(wait, resolve));
        if (left > PACKET_BYTES) this.peer.inbox.noteActivity(true);
      }
      this.inFlight.push(arrive);
      clock.after(medium.latencyMs, () => {
        medium.inFlight--;
        this.inFlight.shift()?.();
      });
    });
    return this.sending;
  }
}

/** The two ends of a link inside one process. The second sends no faster than `uplinkBitsPerSecond`. */
export function memoryLinks(clock: Clock, medium = new Medium(), uplinkBitsPerSecond = Infinity): [Link, Link] {
  const [near, far] = [new MemoryEnd(clock, medium), new MemoryEnd(clock, medium, new Medium(0, uplinkBitsPerSecond))];
  near.peer = far;
  far.peer = near;
  return [near, far];
}
