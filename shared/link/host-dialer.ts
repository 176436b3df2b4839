import type { Cancel, Clock } from "./clock.ts";
import type { Link } from "./link.ts";
import { MovableLink, NEW_LINK_GREETING } from "./movable-link.ts";

/** How long a direct link is waited for before the relay is used. The call goes on meanwhile. */
const HEAD_START_MS = 5000;
/** The wait after a failed call doubles from this, so an hour takes ten of the few hundred connections that a tab gets. */
const FIRST_BACKOFF_MS = 4000;

export interface Paths {
  /** Each rejects if no link opens. */
  direct(): Promise<Link>;
  relayed(): Promise<Link>;
}

/** Links a guest to one host: directly if it can, and otherwise through the relay until a direct link opens. */
export class HostDialer {
  private link?: Link;
  private calling = false;
  private failures = 0;
  private cancelBackoff?: Cancel;
  /** Set while `connect` is under way. It takes the result of a call. */
  private onCall?: (direct?: Link) => void;
  private closed = false;

  constructor(
    private readonly paths: Paths,
    private readonly clock: Clock,
  ) {}

  /** Opens a link in place of any earlier one. Resolves to nothing if it is closed first. Calls must not overlap. */
  async connect(): Promise<Link | undefined> {
    this.link?.close();
    try {
      const direct = this.calling || this.cancelBackoff ? undefined : await this.awaitCall();
      if (direct) void direct.send(NEW_LINK_GREETING);
      this.link = direct ?? (this.closed ? undefined : await this.openRelay());
    } finally {
      this.onCall = undefined;
    }
    if (this.closed) return void this.link?.close();
    this.retry();
    return this.link;
  }

  close(): void {
    this.closed = true;
    this.cancelBackoff?.();
    this.onCall?.();
    this.link?.close();
  }

  private awaitCall(): Promise<Link | undefined> {
    return new Promise((resolve) => {
      const settle = (direct?: Link) => {
        cancel();
        this.onCall = undefined;
        resolve(direct);
      };
      const cancel = this.clock.after(HEAD_START_MS, settle);
      this.onCall = settle;
      void this.call();
    });
  }

  /** A direct link that opens meanwhile takes over as soon as the relay is up. */
  private async openRelay(): Promise<Link> {
    const opening = this.paths.relayed().then((path) => new MovableLink(path));
    this.onCall = (direct) => {
      if (!direct) return;
      opening.then(
        (link) => link.lead(direct),
        () => direct.close(),
      );
    };
    return opening;
  }

  private async call(): Promise<void> {
    this.calling = true;
    const direct = await this.paths.direct().catch(() => undefined);
    this.calling = false;
    if (this.closed) return direct?.close();
    if (!direct) this.backOff();
    if (this.onCall) this.onCall(direct);
    else if (direct && this.link instanceof MovableLink) await this.link.lead(direct);
    else direct?.close();
  }

  private backOff(): void {
    this.cancelBackoff = this.clock.after(FIRST_BACKOFF_MS * 2 ** this.failures++, () => {
      this.cancelBackoff = undefined;
      this.retry();
    });
  }

  private retry(): void {
    if (this.link instanceof MovableLink && this.link.movable && !this.calling && !this.cancelBackoff) void this.call();
  }
}
