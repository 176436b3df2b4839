import { systemClock } from "./clock.ts";
import { Inbox } from "./inbox.ts";
import type { Link, LinkKind } from "./link.ts";
import { batchByTick } from "./tick-batch.ts";

/** So many bytes count as taken without the lender's word, which would cost a hop between threads for each send. */
const CREDIT_BYTES = 2 ** 15;
/** How long a close waits for the network to take what was sent on credit. */
const LINGER_MS = 5000;

/** A link on its way to another thread. Post it with `port` in the transfer list. */
export interface LentLink {
  readonly kind: LinkKind;
  readonly port: MessagePort;
}

type ToLender = { type: "send"; message: Uint8Array; onCredit: boolean } | { type: "close" };
type ToBorrower =
  | { type: "message"; message: Uint8Array }
  | { type: "activity"; midMessage: boolean }
  | { type: "moved"; kind: LinkKind }
  | { type: "taken" }
  | { type: "closed"; reason: string };

/** Hands a link over to whoever borrows it. WebRTC lives on a page's main thread, and its users in a Web Worker. */
export function lendLink(link: Link): LentLink {
  const { port1: port, port2 } = new MessageChannel();
  // A memory link delivers the sender's own buffer, which must stay whole.
  const sendToPort = batchedPoster<ToBorrower>(port, link.kind !== "memory");
  let lastOnCredit = Promise.resolve();

  async function close(): Promise<void> {
    const stopLingering = systemClock.after(LINGER_MS, () => link.close());
    await lastOnCredit;
    stopLingering();
    link.close();
  }

  function handle(request: ToLender): void {
    if (request.type === "close") return void close();
    const sent = link.send(request.message);
    if (request.onCredit) lastOnCredit = sent;
    else void sent.then(() => sendToPort({ type: "taken" }));
  }

  port.onmessage = ({ data }: MessageEvent<ToLender[]>) => data.forEach(handle);
  link.listen({
    onMessage: (message) => sendToPort({ type: "message", message }),
    onActivity: (midMessage) => sendToPort({ type: "activity", midMessage }),
    onMove: () => sendToPort({ type: "moved", kind: link.kind }),
    onClose: (reason) => sendToPort({ type: "closed", reason }),
  });
  return { kind: link.kind, port: port2 };
}

export function borrowLink({ kind, port }: LentLink): Link {
  const inbox = new Inbox();
  /** Sends that the network has not taken yet, oldest first. */
  const untaken: (() => void)[] = [];
  const sendToPort = batchedPoster<ToLender>(port, true);
  let credit = CREDIT_BYTES;

  function end(reason: string): void {
    port.close();
    for (const resolve of untaken.splice(0)) resolve();
    inbox.close(reason);
  }

  function handle(data: ToBorrower): void {
    switch (data.type) {
      case "message":
        return inbox.deliver(data.message);
      case "activity":
        return inbox.noteActivity(data.midMessage);
      case "moved":
        kind = data.kind;
        return inbox.noteMove();
      case "taken":
        credit = CREDIT_BYTES;
        return untaken.shift()?.();
      case "closed":
        return end(data.reason);
    }
  }

  port.onmessage = ({ data }: MessageEvent<ToBorrower[]>) => data.forEach(handle);
  return {
    get kind() {
      return kind;
    },
    listen: (listener) => inbox.listen(listener),
    send(message) {
      if (inbox.closed) return Promise.resolve();
      credit -= message.length;
      const onCredit = credit >= 0 && untaken.length === 0;
      // The caller may be sending the same bytes on other links, so only a copy can be transferred.
      sendToPort({ type: "send", message: new Uint8Array(message), onCredit });
      return onCredit ? Promise.resolve() : new Promise((resolve) => untaken.push(resolve));
    },
    close() {
      // The port stays open until the lender confirms, so that it sees everything that was posted.
      sendToPort({ type: "close" });
      inbox.close("the link was closed");
    },
  };
}

/** Posts all that it is given in one tick as one list. */
function batchedPoster<Item extends ToLender | ToBorrower>(port: MessagePort, transfer: boolean): (item: Item) => void {
  const buffersOf = (item: ToLender | ToBorrower) => (transfer && "message" in item ? [item.message.buffer] : []);
  return batchByTick((items) => port.postMessage(items, items.flatMap(buffersOf)));
}
