import type { Parcel, Reply } from "../wire/signaling.ts";
import { systemClock } from "./clock.ts";
import type { Link } from "./link.ts";
import { type Post, RelayLink } from "./relay-link.ts";
import { drawSecret, type SignalingSocket } from "./signaling-client.ts";

const OPEN_TIMEOUT_MS = 10_000;
const SERVER_LOST = { ok: false, problem: "the connection to the server was lost" } as const;

interface Line {
  readonly id: string;
  readonly link: RelayLink;
  readonly post: Post;
  /** The number of the frame that must come next. */
  due: number;
}

/** Makes and takes links through the server. A new link to a device replaces the one before. */
export class Relay {
  private readonly lines = new Map<string, Line>();

  /** Without `onLink`, calls from others are turned away. */
  constructor(
    private readonly socket: SignalingSocket,
    private readonly onLink?: (link: Link) => void,
  ) {
    socket.on("relay", (parcel, confirm) => confirm(this.take(parcel)));
    socket.on("gone", (address) => this.lines.get(address)?.link.drop("the other side left the server"));
    socket.on("disconnect", () => this.close(SERVER_LOST.problem));
  }

  async dial(address: string): Promise<Link> {
    const { link, post } = this.add(address, drawSecret());
    let cancelTimeout = () => {};
    const reply = await new Promise<Reply>((resolve) => {
      cancelTimeout = systemClock.after(OPEN_TIMEOUT_MS, () => resolve({ ok: false, problem: "nobody answered" }));
      void post({ type: "open" }).then(resolve);
    });
    cancelTimeout();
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
    const post: Post = async (content) => {
      if (!this.socket.connected) return SERVER_LOST;
      const number = content.type === "frame" ? sent++ : sent;
      return this.socket.emitWithAck("relay", { ...content, dst: address, link: id, number }).catch(() => SERVER_LOST);
    };
    const line = { id, post, due: 0, link: new RelayLink(post, () => this.lines.delete(address)) };
    this.lines.set(address, line);
    return line;
  }

  /** Returns whether the parcel had a link to go to. */
  private take({ type, src, link: id, number, frame }: Parcel & { src: string }): boolean {
    if (type === "open") {
      this.onLink?.(this.add(src, id).link);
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
