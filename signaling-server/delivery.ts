import type { Parcel } from "../shared/wire/signaling.ts";
import type { Limits } from "./limits.ts";
import type { Client, RoomServer } from "./members.ts";

type Stamped = Parcel & { src: string };
/** Resolves to whether the recipient took the parcel. Rejects if another server's client does not answer. */
type Deliver = (group: string, parcel: Stamped) => Promise<boolean>;

/** Hands parcels to the member that a group names, on this server or another. */
export function deliverParcels(io: RoomServer, limits: Limits): Deliver {
  const recipients = new Map<string, Recipient>();
  io.on("connection", (client) => {
    recipients.set(client.id, new Recipient(client, limits.silenceMs));
    client.on("disconnect", () => recipients.delete(client.id));
  });

  return async (group, parcel) => {
    const newest = [...(io.sockets.adapter.rooms.get(group) ?? [])].at(-1);
    const recipient = recipients.get(newest ?? "");
    if (recipient) return recipient.deliver(parcel);
    try {
      return (await io.to(group).timeout(limits.remoteConfirmMs).emitWithAck("relay", parcel)).includes(true);
    } finally {
      // The Redis adapter holds on to a message until its time is up, even one that was confirmed.
      delete parcel.frame;
    }
  };
}

/**
 * A client of this server. A parcel may wait behind those of a whole class, so it has no time limit of its own: the
 * client is dropped only when it has parcels to confirm and confirms none of them for `silenceMs`.
 */
class Recipient {
  private readonly unconfirmed = new Set<(taken: boolean) => void>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly client: Client,
    private readonly silenceMs: number,
  ) {
    client.on("disconnect", () => this.unconfirmed.forEach((settle) => settle(false)));
  }

  deliver(parcel: Stamped): Promise<boolean> {
    return new Promise((resolve) => {
      const settle = (taken: unknown) => {
        this.unconfirmed.delete(settle);
        this.restartTimer();
        resolve(taken === true);
      };
      this.unconfirmed.add(settle);
      if (this.unconfirmed.size === 1) this.restartTimer();
      this.client.emit("relay", parcel, settle);
    });
  }

  private restartTimer(): void {
    clearTimeout(this.timer);
    if (this.unconfirmed.size > 0) this.timer = setTimeout(() => this.client.conn.close(true), this.silenceMs);
  }
}
