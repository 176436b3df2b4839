import { z } from "zod";

/** No vowels, so that a code spells no word, and nothing that is easily misread, such as 0, 1, 5 or 8. */
export const CODE_ALPHABET = "CDFGHJKMNPRTVWXZ234679";
export const CODE_LENGTH = 5;
/** The peer id of a room's host. The server names every other member. */
export const HOST_ID = "host";
/** The server disconnects a client that sends a longer message. */
export const MAX_SIGNALING_BYTES = 32_768;

const name = z.string().min(1).max(64);
const roomCode = z
  .string()
  .trim()
  .toUpperCase()
  .regex(new RegExp(`^[${CODE_ALPHABET}]{${CODE_LENGTH}}$`));

/** With a `code`, a host that was cut off asks for its room back. The same `secret` displaces its own stale socket. */
export const hostRequest = z.object({ secret: name, code: roomCode.optional() });
export const joinRequest = z.object({ code: roomCode });

const connection = { type: z.literal("data"), connectionId: name };
const description = (type: "offer" | "answer") => z.object({ type: z.literal(type), sdp: z.string() });
const candidate = z.object({
  candidate: z.string(),
  sdpMid: name.nullish(),
  sdpMLineIndex: z.int().nonnegative().nullish(),
});

/** What peerjs sends to set up a raw data connection. Any other field is stripped. */
export const signal = z.discriminatedUnion("type", [
  z.object({
    type: z.literal("OFFER"),
    dst: name,
    payload: z.object({ ...connection, sdp: description("offer"), serialization: z.literal("raw") }),
  }),
  z.object({ type: z.literal("ANSWER"), dst: name, payload: z.object({ ...connection, sdp: description("answer") }) }),
  z.object({ type: z.literal("CANDIDATE"), dst: name, payload: z.object({ ...connection, candidate }) }),
]);
export type Signal = z.infer<typeof signal>;

/** `lanUrl` is where other devices reach the server, if they can. */
export type HostReply = { ok: true; code: string; lanUrl?: string } | { ok: false };
export type JoinReply = { ok: boolean };

export interface ClientEvents {
  host(request: z.input<typeof hostRequest>, reply: (reply: HostReply) => void): void;
  join(request: z.input<typeof joinRequest>, reply: (reply: JoinReply) => void): void;
  signal(signal: Signal): void;
}

export interface ServerEvents {
  signal(signal: Signal & { src: string }): void;
}
