import type { Link, LinkListener } from "../../link/link.ts";
import { unseal } from "../../wire/envelope.ts";
import { toCoordinator, type ToCoordinator, toWorker, type ToWorker } from "../protocol.ts";

/** A worker's end of a link, on which a test can stage faults. */
export class TamperedLink implements Link {
  readonly kind = "memory";
  /** Sees every message in either direction, and may return those to deliver in its place. */
  tamper?: (message: ToWorker | ToCoordinator, bytes: Uint8Array) => Uint8Array[] | undefined | void;
  private held?: (() => void)[];

  constructor(private readonly link: Link) {}

  listen(listener: LinkListener): void {
    this.link.listen({
      onMessage: (bytes) => {
        for (const one of this.tamper?.(unseal(toWorker, bytes), bytes) ?? [bytes])
          this.pass(() => listener.onMessage(one));
      },
      onActivity: (midMessage) => this.pass(() => listener.onActivity?.(midMessage)),
      onClose: (reason) => this.pass(() => listener.onClose(reason)),
    });
  }

  async send(bytes: Uint8Array): Promise<void> {
    const messages = this.tamper?.(unseal(toCoordinator, bytes), bytes) ?? [bytes];
    await Promise.all(
      messages.map((one) => new Promise((sent) => this.pass(() => void this.link.send(one).then(sent)))),
    );
  }

  close(): void {
    this.pass(() => this.link.close());
  }

  /** As on a locked phone: what either side says waits until it thaws. */
  freeze(): void {
    this.held ??= [];
  }

  thaw(): void {
    const actions = this.held ?? [];
    this.held = undefined;
    for (const action of actions) action();
  }

  private pass(action: () => void): void {
    if (this.held) this.held.push(action);
    else action();
  }
}
