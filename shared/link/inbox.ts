import type { LinkListener } from "./link.ts";

/** The receiving half of a link: it keeps what arrives until someone listens, and lets nothing follow the close. */
export class Inbox {
  private listener?: LinkListener;
  private readonly waiting: ((listener: LinkListener) => void)[] = [];
  private ended = false;

  get closed(): boolean {
    return this.ended;
  }

  listen(listener: LinkListener): void {
    // The listener is set last, so that a close made during this replay queues behind the messages.
    for (let next = this.waiting.shift(); next; next = this.waiting.shift()) next(listener);
    this.listener = listener;
  }

  deliver(message: Uint8Array): void {
    if (!this.ended) this.dispatch((listener) => listener.onMessage(message));
  }

  /** It says nothing about a later time, so it is not kept for a late listener. */
  noteActivity(midMessage: boolean): void {
    if (!this.ended) this.listener?.onActivity?.(midMessage);
  }

  noteMove(): void {
    if (!this.ended) this.listener?.onMove?.();
  }

  close(reason: string): void {
    if (this.ended) return;
    this.ended = true;
    this.dispatch((listener) => listener.onClose(reason));
  }

  private dispatch(delivery: (listener: LinkListener) => void): void {
    if (this.listener) delivery(this.listener);
    else this.waiting.push(delivery);
  }
}
