import type { Link } from "./link.ts";
import { MovableLink, readGreeting } from "./movable-link.ts";

/**
 * Chromium allows a tab 500 peer connections, closed ones included. Past this many, the rest are kept for devices
 * that have no link at all.
 */
const MAX_CALLS_FOR_RELAYED = 300;

/** A host's links to its guests. A direct link may be new, or take over from a relayed one. */
export class GuestLinks {
  private readonly relayed = new Map<string, MovableLink>();
  private calls = 0;

  constructor(private readonly onLink: (link: Link) => void) {}

  /** Whether to accept a request for a direct link. */
  admits(address: string): boolean {
    if (this.calls >= MAX_CALLS_FOR_RELAYED && this.relayed.get(address)?.movable) return false;
    this.calls++;
    return true;
  }

  acceptRelayed(path: Link, address: string): void {
    for (const [known, { movable }] of this.relayed) if (!movable) this.relayed.delete(known);
    const link = new MovableLink(path);
    this.relayed.set(address, link);
    this.onLink(link);
  }

  async acceptDirect(path: Link, address: string): Promise<void> {
    const greeting = await readGreeting(path);
    if (!greeting) return;
    if (greeting.relayed === null) return this.onLink(greeting.link);
    const earlier = this.relayed.get(address);
    return earlier ? earlier.follow(greeting.link, greeting.relayed) : path.close();
  }
}
