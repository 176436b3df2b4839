import type { Socket } from "socket.io";
import { z } from "zod";
import { InputError } from "../shared/input-error.ts";
import {
  CODE_LENGTH,
  HOST_ID,
  type Hosted,
  hostRequest,
  type HostRequest,
  type Joined,
  joinRequest,
  type JoinRequest,
  SIGNALING_VERSION,
} from "../shared/wire/signaling.ts";
import { forwardSignals, relayParcels } from "./forwarding.ts";
import { guestAddress, roomOf } from "./identity.ts";
import { allowance, guessLimit, LIMITS, type Limits, MINUTE, SECOND } from "./limits.ts";
import { answer, type Client, groups, type Member, parse, type RoomServer } from "./members.ts";

export type { RoomServer };

const sameVersion = z.object({ version: z.literal(SIGNALING_VERSION) });

export interface RoomOptions {
  /** Where other devices reach the server now. */
  readonly lanUrls?: () => readonly string[];
  /** STUN and TURN servers, which everyone in a room is told. */
  readonly iceServers: readonly RTCIceServer[];
  /** The network address by which a client's limits are counted. */
  readonly addressOf: (socket: Pick<Socket, "handshake" | "request">) => string;
  readonly limits?: Partial<Limits>;
}

/** Lets clients host and join rooms, and reach each other within one. A room is open while its host is connected. */
export function serveRooms(io: RoomServer, { lanUrls, iceServers, addressOf, ...options }: RoomOptions): void {
  const limits = { ...LIMITS, ...options.limits };
  const spendRequest = allowance(limits.requestsPerSecond, SECOND, "This page asks too often. Try again in a moment.");
  const spendHosting = allowance(
    limits.hostingsPerMinute,
    MINUTE,
    "Too many rooms were opened from this network. Try again in a minute.",
  );
  const spendGuess = guessLimit(limits.codesPerMinute);
  const socketsIn = (group: string) => io.in(group).fetchSockets();

  async function host(client: Client, { secret, term }: HostRequest): Promise<Hosted> {
    await spendHosting(addressOf(client));
    const { roomId, code } = await roomOf(secret);
    const others = [...io.sockets.sockets.values()].filter(
      ({ data: { member } }) => member?.address === HOST_ID && member.roomId !== roomId,
    );
    if (others.length >= limits.rooms) {
      throw new InputError(`This server has its limit of ${limits.rooms} rooms open. Try again later.`);
    }
    if (others.filter((other) => addressOf(other) === addressOf(client)).length >= limits.roomsPerAddress) {
      throw new InputError(`This network has its limit of ${limits.roomsPerAddress} rooms open. Close one first.`);
    }
    await admit(client, { roomId, address: HOST_ID, term }, [groups.hosts(code), groups.allHosts]);
    io.to(groups.guests(roomId)).emit("hosted", term);
    return { code, lanUrls: lanUrls?.() ?? [], iceServers };
  }

  async function findHost(client: Client, { code, roomId }: JoinRequest): Promise<Required<Member>> {
    // A room's id is too long to guess, and a code of another length cannot be right.
    const guessing = !roomId && code.length === CODE_LENGTH;
    if (guessing) await spendGuess(addressOf(client), code);
    const sockets = roomId
      ? await socketsIn(groups.member(roomId, HOST_ID))
      : guessing
        ? await socketsIn(groups.hosts(code))
        : [];
    const hosts = sockets.flatMap(({ data }) => data.member ?? []);
    const found = hosts.at(-1);
    if (!found?.term) {
      const shown = code.slice(0, 2 * CODE_LENGTH);
      throw new InputError(
        `There is no room "${shown}". Check the code, and that the coordinator's page is still open.`,
      );
    }
    if (hosts.some((other) => other.roomId !== found.roomId)) {
      throw new InputError(`Two rooms have the code "${code}". Ask the coordinator to open a new one.`);
    }
    return { ...found, term: found.term };
  }

  async function join(client: Client, request: JoinRequest): Promise<Joined> {
    const { roomId, term } = await findHost(client, request);
    const address = guestAddress(roomId, request.secret);
    const others = (await socketsIn(groups.guests(roomId))).filter(({ data }) => data.member?.address !== address);
    if (others.length >= limits.guestsPerRoom) {
      throw new InputError(`This room is full, with ${limits.guestsPerRoom} devices. Try again when one has left.`);
    }
    await admit(client, { roomId, address }, [groups.guests(roomId)]);
    return { roomId, address, term, iceServers };
  }

  /** A client keeps one address for as long as it is connected, and takes it from any that had it before. */
  async function admit(client: Client, member: Member, shared: string[]): Promise<void> {
    const own = groups.member(member.roomId, member.address);
    if (client.disconnected) return;
    if (client.data.member && !client.rooms.has(own)) throw new InputError("This page is in another room. Reload it.");
    const holders = socketsIn(own);
    client.data.member = member;
    const [before] = await Promise.all([holders, client.join([own, ...shared])]);
    for (const stale of before) if (stale.id !== client.id) stale.disconnect(true);
  }

  function serve<Request>(
    client: Client,
    schema: z.ZodType<Request>,
    handle: (client: Client, request: Request) => Promise<object>,
  ) {
    return answer(async (request) => {
      await spendRequest(client.id);
      parse(sameVersion, request, "This page and the server run different versions of tabgrad. Reload the page.");
      return handle(client, parse(schema, request, "The server could not read this page's request. Reload the page."));
    }, "The server could not look the room up. Try again in a moment.");
  }

  io.on("connection", (client) => {
    client.on("host", serve(client, hostRequest, host));
    client.on("join", serve(client, joinRequest, join));
    client.on("disconnect", () => {
      if (!client.data.member) return;
      const { roomId, address } = client.data.member;
      io.to(address === HOST_ID ? groups.guests(roomId) : groups.member(roomId, HOST_ID)).emit("gone", address);
    });
  });
  forwardSignals(io, limits);
  relayParcels(io, limits);
}
