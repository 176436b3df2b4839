import type { Parcel, Reply } from "../wire/signaling.ts";
import type { Link } from "./link.ts";
import { type SendParcel, RelayLink } from "./relay-link.ts";
import { drawSecret, type SignalingSocket } from "./signaling-client.ts";

const SERVER_LOST = { ok: false, problem: "the connection to the server was lost" } as const;

interface Line {
  readonly id: string;
  readonly link: RelayLink;
  readonly send: SendParcel;
  /** The number of the frame that must come next. */
  due: number;
}

/** Makes and takes links through the server. A new link to a device replaces the one before. */
export class Relay {
  private readonly lines = new Map<string, Line>();

  /** Without `onLink`, calls from others are turned away. */
  constructor(
    private readonly socket: SignalingSocket,
    private readonly onLink?: (link: Link, address: string) => void,
  ) {
    socket.on("relay", (parcel, confirm) => confirm(this.take(parcel)));
    socket.on("gone", (address) => this.lines.get(address)?.link.drop("the other side left the server"));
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
    for (const { link } of this.lines.values()) link.close(reason);
  }

  private add(address: string, id: string): Line {
    this.lines.get(address)?.link.close("a newer link took its place");
    let sent = 0;
    const send: SendParcel = async (content) => {
      if (!this.socket.connected) return SERVER_LOST;
      const number = content.type === "frame" ? sent++ : sent;
      return this.socket.emitWithAck("relay", { ...content, dst: address, link: id, number }).catch(() => SERVER_LOST);
    };
    const line = { id, send, due: 0, link: new RelayLink(send, () => this.lines.delete(address)) };
    this.lines.set(address, line);
    return line;
  }

  /** Returns whether the parcel had a link to go to. */
  private take({ type, src, link: id, number, frame }: Parcel & { src: string }): boolean {
    if (type === "open") {
      this.onLink?.(this.add(src, id).link, src);
      return this.onLink !== undefined;
    }
    const line = this.lines.get(src);
    if (line?.id !== id) return false;
    if (!frame) line.link.drop("the other side closed the link");
    else if (number === line.due++) line.link.receive(new Uint8Array(frame));
    else line.link.close("the server lost part of a message");
    return true;
  }
}
