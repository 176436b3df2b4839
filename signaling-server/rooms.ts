import { randomInt } from "node:crypto";
import type { Server, Socket } from "socket.io";
import type { z } from "zod";
import {
  type ClientEvents,
  CODE_ALPHABET,
  CODE_LENGTH,
  HOST_ID,
  type HostReply,
  hostRequest,
  type JoinReply,
  joinRequest,
  type ServerEvents,
  signal,
} from "../shared/wire/signaling.ts";

interface Member {
  readonly code: string;
  readonly id: string;
  /** Only a host has one. */
  readonly secret?: string;
}

/** A client may send anything, whatever the protocol says. */
type Unchecked = Record<keyof ClientEvents, (request: unknown, reply: unknown) => void>;
export type RoomServer = Server<Unchecked, ServerEvents, object, { member?: Member }>;
type Client = Socket<Unchecked, ServerEvents, object, { member?: Member }>;

export interface RoomOptions {
  /** Where other devices reach the server, if they can. */
  readonly lanUrl?: string;
  /** STUN and TURN servers, which everyone in a room is told. */
  readonly iceServers: readonly RTCIceServer[];
  /** The network address by which a client's limits are counted. */
  readonly addressOf: (socket: Pick<Socket, "handshake" | "request">) => string;
}

/**
 * Lets clients host and join rooms, and passes signals between the members of a room.
 * A room exists while its host is connected. All state is in socket.io's own rooms, one for each member.
 */
export function serveRooms(io: RoomServer, { lanUrl }: RoomOptions): void {
  const hostsOf = (code: string) => io.in(address(code, HOST_ID)).fetchSockets();

  async function freeCode(): Promise<string> {
    const code = Array.from({ length: CODE_LENGTH }, () => CODE_ALPHABET[randomInt(CODE_ALPHABET.length)]).join("");
    return (await hostsOf(code)).length === 0 ? code : freeCode();
  }

  async function host(client: Client, request: z.infer<typeof hostRequest>): Promise<HostReply> {
    const { secret, code = await freeCode() } = request;
    const others = (await hostsOf(code)).filter(({ id }) => id !== client.id);
    if (others.some(({ data }) => data.member?.secret !== secret)) return { ok: false };
    for (const stale of others) stale.disconnect(true);
    await admit(client, { code, id: HOST_ID, secret });
    return { ok: true, code, lanUrl };
  }

  async function join(client: Client, { code }: z.infer<typeof joinRequest>): Promise<JoinReply> {
    if ((await hostsOf(code)).length === 0) return { ok: false };
    await admit(client, { code, id: client.id });
    return { ok: true };
  }

  io.on("connection", (client) => {
    client.on(
      "host",
      answer(hostRequest, (request) => host(client, request)),
    );
    client.on(
      "join",
      answer(joinRequest, (request) => join(client, request)),
    );
    client.on("signal", (unchecked) => {
      const { member } = client.data;
      const { data } = signal.safeParse(unchecked);
      if (member && data) io.to(address(member.code, data.dst)).emit("signal", { ...data, src: member.id });
    });
  });
}

function address(code: string, peerId: string): string {
  return `${code}/${peerId}`;
}

/** A client is in one room at a time. */
async function admit(client: Client, member: Member): Promise<void> {
  const before = client.data.member;
  client.data.member = member;
  await Promise.all([
    before && client.leave(address(before.code, before.id)),
    client.join(address(member.code, member.id)),
  ]);
}

/** A listener that refuses a malformed request, and ignores one that wants no reply. */
function answer<Request>(schema: z.ZodType<Request>, handle: (request: Request) => Promise<HostReply | JoinReply>) {
  return (unchecked: unknown, callback: unknown): void => {
    if (typeof callback !== "function") return;
    const reply = callback as (reply: HostReply | JoinReply) => void;
    const request = schema.safeParse(unchecked);
    if (request.success) void handle(request.data).then(reply);
    else reply({ ok: false });
  };
}
