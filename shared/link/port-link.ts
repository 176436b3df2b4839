import { Inbox } from "./inbox.ts";
import type { Link, LinkKind } from "./link.ts";

/** A link on its way to another thread. Post it with `port` in the transfer list. */
export interface LentLink {
  readonly kind: LinkKind;
  readonly port: MessagePort;
}

type ToLender = { type: "send"; message: Uint8Array } | { type: "close" };
type ToBorrower =
  | { type: "message"; message: Uint8Array }
  | { type: "activity"; midMessage: boolean }
  | { type: "moved"; kind: LinkKind }
  | { type: "taken" }
  | { type: "closed"; reason: string };

/** Hands a link over to whoever borrows it. WebRTC lives on a page's main thread, and its users in a Web Worker. */
export function lendLink(link: Link): LentLink {
  const { port1: port, port2 } = new MessageChannel();
  const sendToPort = (event: ToBorrower, transfer: Transferable[] = []) => port.postMessage(event, transfer);
  port.onmessage = ({ data }: MessageEvent<ToLender>) => {
    if (data.type === "close") link.close();
    else void link.send(data.message).then(() => sendToPort({ type: "taken" }));
  };
  link.listen({
    // A memory link delivers the sender's own buffer, which must stay whole.
    onMessage: (message) => sendToPort({ type: "message", message }, link.kind === "memory" ? [] : [message.buffer]),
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
  const sendToPort = (request: ToLender, transfer: Transferable[] = []) => port.postMessage(request, transfer);

  function end(reason: string): void {
    port.close();
    for (const resolve of untaken.splice(0)) resolve();
    inbox.close(reason);
  }

  port.onmessage = ({ data }: MessageEvent<ToBorrower>) => {
    switch (data.type) {
      case "message":
        return inbox.deliver(data.message);
      case "activity":
        return inbox.noteActivity(data.midMessage);
      case "moved":
        kind = data.kind;
        return inbox.noteMove();
      case "taken":
        return untaken.shift()?.();
      case "closed":
        return end(data.reason);
    }
  };

  return {
    get kind() {
      return kind;
    },
    listen: (listener) => inbox.listen(listener),
    send(message) {
      if (inbox.closed) return Promise.resolve();
      // The caller may be sending the same bytes on other links, so only a copy can be transferred.
      const copy = new Uint8Array(message);
      sendToPort({ type: "send", message: copy }, [copy.buffer]);
      return new Promise((resolve) => untaken.push(resolve));
    },
    close() {
      // The port stays open until the lender confirms, so that it sees everything that was posted.
      sendToPort({ type: "close" });
      inbox.close("the link was closed");
    },
  };
}
