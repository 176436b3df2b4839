import { InputError } from "../shared/input-error.ts";
import { HOST_ID, parcel, signal, weightOf } from "../shared/wire/signaling.ts";
import { deliverParcels } from "./delivery.ts";
import { allowance, type Limits, MINUTE, SECOND } from "./limits.ts";
import { answer, type Client, groups, parse, type RoomServer } from "./members.ts";

/** Passes WebRTC signals between the members of a room. One that is malformed or over a limit is dropped. */
export function forwardSignals(io: RoomServer, limits: Limits): void {
  const spendOffer = allowance(limits.offersPerMinute, MINUTE);
  const spendAsGuest = allowance(limits.guestSignalsPerSecond, SECOND);
  const spendAsHost = allowance(limits.hostSignalsPerSecond, SECOND);

  io.on("connection", (client) => {
    client.on("signal", (unchecked) => {
      const { member } = client.data;
      const { data } = signal.safeParse(unchecked);
      if (!member || !data) return;
      const spend = data.type === "OFFER" ? spendOffer : member.address === HOST_ID ? spendAsHost : spendAsGuest;
      spend(client.id).then(
        () => io.to(groups.member(member.roomId, data.dst)).emit("signal", { ...data, src: member.address }),
        () => {},
      );
    });
  });
}

/** Carries parcels between a guest and its host. A problem is worded as the reason why a link closed. */
export function relayParcels(io: RoomServer, limits: Limits): void {
  const spend = allowance(limits.parcelsPerSecond, SECOND);
  const deliver = deliverParcels(io, limits);
  let allBytes = 0;

  io.on("connection", (client) => {
    /** What this client has on its way to each address. */
    const bytesTo = new Map<string, number>();

    function count(dst: string, bytes: number): void {
      const total = (bytesTo.get(dst) ?? 0) + bytes;
      if (total > 0) bytesTo.set(dst, total);
      else bytesTo.delete(dst);
      allBytes += bytes;
    }

    async function relay(unchecked: unknown): Promise<object> {
      const { member } = client.data;
      const { dst, ...content } = parse(parcel, unchecked, "the server could not read a relayed message");
      if (!member || (member.address === HOST_ID) === (dst === HOST_ID)) {
        throw new InputError("the server relays only between a guest and the coordinator of its room");
      }
      await spend(client.id);
      const weight = weightOf(content);
      if ((bytesTo.get(dst) ?? 0) + weight > limits.relayBytesPerPair) {
        throw new InputError("more was sent than the other side has read");
      }
      if (allBytes + weight > limits.relayBytes) throw new InputError("the server's relay is full");

      count(dst, weight);
      try {
        const taken = await deliver(groups.member(member.roomId, dst), { ...content, dst, src: member.address });
        if (!taken) throw new InputError("the other side has left");
        return {};
      } finally {
        count(dst, -weight);
      }
    }

    client.on("relay", answer(relay, "the other side does not answer"));
    dropIfUnread(client, limits.unreadBytes);
  });
}

/** socket.io would queue without limit for a client that has stopped reading. */
function dropIfUnread({ conn }: Client, maxBytes: number): void {
  let queued = 0;
  conn.on("flush", () => (queued = 0));
  conn.on("packetCreate", ({ data }: { data?: { length: number } }) => {
    queued += data?.length ?? 0;
    if (queued > maxBytes) conn.close(true);
  });
}
