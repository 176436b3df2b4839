import { Inbox } from "./inbox.ts";
import type { Link, LinkKind, LinkListener } from "./link.ts";

// Each side's first message on a direct link between a guest and its host is a greeting. An empty one begins a new
// link. Any other goes on from the relayed link, and says how many messages were sent on that.

export const NEW_LINK_GREETING = new Uint8Array(0);
const COUNT_BYTES = 8;

export interface Greeting {
  /** How many messages came before on the relay, or null for a new link. */
  readonly relayed: number | null;
  /** The link from its second message on. */
  readonly link: Link;
}

/** Resolves to nothing if the link closes first. */
export function readGreeting(direct: Link): Promise<Greeting | undefined> {
  const inbox = new Inbox();
  const link: Link = {
    kind: direct.kind,
    listen: (listener) => inbox.listen(listener),
    send: (message) => direct.send(message),
    close: () => direct.close(),
  };
  return new Promise((resolve) => {
    let greeted = false;
    direct.listen({
      onMessage(message) {
        if (greeted) return inbox.deliver(message);
        greeted = true;
        resolve({ link, relayed: message.length === COUNT_BYTES ? new Float64Array(message.slice().buffer)[0] : null });
      },
      onActivity: (midMessage) => inbox.noteActivity(midMessage),
      onClose(reason) {
        inbox.close(reason);
        resolve(undefined);
      },
    });
  });
}

/** A relayed link that can move to a direct one. No message is lost or reordered, so its users see only a new `kind`. */
export class MovableLink implements Link {
  private readonly inbox = new Inbox();
  private direct?: Link;
  private sendingOn: Link;
  private readingFrom: Link;
  private sent = 0;
  private received = 0;
  private onReceived?: () => void;

  constructor(private readonly relayed: Link) {
    this.sendingOn = this.readingFrom = relayed;
    this.readFrom(relayed);
  }

  get kind(): LinkKind {
    return this.sendingOn.kind;
  }

  /** Whether it is open and has not begun to move. */
  get movable(): boolean {
    return !this.inbox.closed && !this.direct;
  }

  listen(listener: LinkListener): void {
    this.inbox.listen(listener);
  }

  send(message: Uint8Array): Promise<void> {
    if (this.inbox.closed) return Promise.resolve();
    this.sent++;
    return this.sendingOn.send(message);
  }

  /** In the middle of a move, the other side closes the other path once it has read what is on it. */
  close(): void {
    this.inbox.close("the link was closed");
    this.sendingOn.close();
  }

  /** The guest's part of a move. It goes first. */
  async lead(direct: Link): Promise<void> {
    if (!this.movable) return direct.close();
    this.direct = direct;
    this.sendOn(direct);
    const answer = await readGreeting(direct);
    if (!answer || answer.relayed === null) return this.end("the direct link failed");
    await this.receiveUpTo(answer.relayed);
    this.readFrom(answer.link);
    this.relayed.close();
  }

  /** The host's part. Its greeting also says that it has read all that was relayed, so the guest may close that path. */
  async follow(direct: Link, relayed: number): Promise<void> {
    // If this side has closed, the guest closes the direct link once it has read up to there.
    if (this.inbox.closed) return;
    if (this.direct) return direct.close();
    this.direct = direct;
    await this.receiveUpTo(relayed);
    this.sendOn(direct);
    this.readFrom(direct);
  }

  private sendOn(direct: Link): void {
    void direct.send(new Uint8Array(Float64Array.of(this.sent).buffer));
    this.sendingOn = direct;
    this.inbox.noteMove();
  }

  private readFrom(path: Link): void {
    this.readingFrom = path;
    path.listen({
      onMessage: (message) => {
        this.received++;
        this.inbox.deliver(message);
        this.onReceived?.();
      },
      onActivity: (midMessage) => this.inbox.noteActivity(midMessage),
      onClose: (reason) => this.readingFrom === path && this.end(reason),
    });
  }

  private async receiveUpTo(count: number): Promise<void> {
    while (this.received < count) await new Promise<void>((resolve) => (this.onReceived = resolve));
    this.onReceived = undefined;
  }

  private end(reason: string): void {
    if (this.inbox.closed) return;
    this.inbox.close(reason);
    this.relayed.close();
    this.direct?.close();
  }
}
