import type { Clock } from "../../link/clock.ts";
import type { Link } from "../../link/link.ts";
import { Channel } from "../channel.ts";
import { betweenPeers, type PeerMessage } from "../protocol.ts";

/** Direct links to other workers. Rows never travel any other way. */
export interface Peers {
  /** Where others can dial this device. */
  readonly address: string;
  /** Rejects within seconds if no direct link opens. */
  dial(address: string): Promise<Link>;
}

type PeerChannel = Channel<PeerMessage, PeerMessage>;

/** An owner's links to the peers that it has given a copy. They stay open, since a browser allows only so many in all. */
export class CopyLinks {
  private readonly recipients = new Map<string, Promise<PeerChannel>>();

  constructor(
    private readonly clock: Clock,
    private readonly peers?: Peers,
  ) {}

  /** Rejects if that would make more than `most` recipients: the owner's limit is kept here, and not only by the coordinator. */
  async to(address: string, most: number): Promise<PeerChannel> {
    const { peers, clock } = this;
    const known = this.recipients.get(address);
    if (!peers || (!known && this.recipients.size >= most)) throw new Error("no more copies are allowed");
    const earlier = known && (await known.catch(() => undefined));
    if (earlier?.open) return earlier;
    const opening = peers.dial(address).then((link) => {
      const channel: PeerChannel = new Channel(link, clock, betweenPeers, { onMessage() {}, onClose() {} });
      channel.listen();
      if (this.recipients.get(address) !== opening) channel.close("the owner withdrew");
      return channel;
    });
    this.recipients.set(address, opening);
    // A peer that was never reached has seen nothing, so it does not count.
    if (!known) opening.catch(() => this.recipients.get(address) === opening && this.recipients.delete(address));
    return opening;
  }

  /** Whoever is given a copy after this counts afresh. */
  close(): void {
    for (const opening of this.recipients.values()) {
      opening.then(
        (channel) => channel.close("the owner hung up"),
        () => {},
      );
    }
    this.recipients.clear();
  }
}
