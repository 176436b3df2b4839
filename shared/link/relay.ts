import type { Parcel } from "../wire/signaling.ts";
import type { Link } from "./link.ts";
import { RelayLink, type SendParcel } from "./relay-link.ts";
import { drawSecret, type SignalingSocket } from "./signaling-client.ts";

const SERVER_LOST = { ok: false, problem: "the connection to the server was lost" } as const;

interface RelayEntry {
  readonly id: string;
  readonly link: RelayLink;
  readonly send: SendParcel;
  /** The number of the frame that must come next. */
  nextFrame: number;
}

/** Makes and takes links through the server. A new link to a device replaces the one before. */
export class Relay {
  private readonly entries = new Map<string, RelayEntry>();

  /** Without `onLink`, calls from others are turned away. */
  constructor(
    private readonly socket: SignalingSocket,
    private readonly onLink?: (link: Link, address: string) => void,
  ) {
    socket.on("relay", (parcel, confirm) => confirm(this.take(parcel)));
    socket.on("gone", (address) => this.entries.get(address)?.link.drop("the other side left the server"));
    socket.on("disconnect", () => this.close(SERVER_LOST.problem));
  }

  async dial(address: string): Promise<Link> {
    const { link, send } = this.add(address, drawSecret());
    // It needs no timer: the server answers for a host that does not, and the socket notices a server that is gone.
    const reply = await send({ type: "open" });
    if (reply.ok) return link;
    link.close();
    throw new Error(`No connection opened, directly or through the server: ${reply.problem}.`);
  }

  close(reason?: string): void {
    for (const { link } of this.entries.values()) link.close(reason);
  }

  private add(address: string, id: string): RelayEntry {
    this.entries.get(address)?.link.close("a newer link took its place");
    let sent = 0;
    const send: SendParcel = async (content) => {
      if (!this.socket.connected) return SERVER_LOST;
      const number = content.type === "frame" ? sent++ : sent;
      return this.socket.emitWithAck("relay", { ...content, dst: address, link: id, number }).catch(() => SERVER_LOST);
    };
    const entry = { id, send, nextFrame: 0, link: new RelayLink(send, () => this.entries.delete(address)) };
    this.entries.set(address, entry);
    return entry;
  }

  /** Returns whether the parcel had a link to go to. */
  private take({ type, src, link: id, number, frame }: Parcel & { src: string }): boolean {
    if (type === "open") {
      this.onLink?.(this.add(src, id).link, src);
      return this.onLink !== undefined;
    }
    const entry = this.entries.get(src);
    if (entry?.id !== id) return false;
    if (!frame) entry.link.drop("the other side closed the link");
    else if (number === entry.nextFrame++) entry.link.receive(new Uint8Array(frame));
    else entry.link.close("the server lost part of a message");
    return true;
  }
}
