import { z } from "zod";
import { FRAME_BYTES } from "./frames.ts";

/** Raised whenever two pages, or a page and a server, from either side of a change would misunderstand each other. */
export const SIGNALING_VERSION = 3;
/** No vowels, so that a code spells no word, and nothing that is easily misread, such as 0, 1, 5 or 8. */
export const CODE_ALPHABET = "CDFGHJKMNPRTVWXZ234679";
export const CODE_LENGTH = 6;
/** The address of a room's host. The server derives every other member's from its secret. */
export const HOST_ID = "host";
/** The server disconnects a client that sends a longer message. A frame fits, even in base64. */
export const MAX_SIGNALING_BYTES = 2 ** 17;
/** A relayed link sends no more while parcels of this weight are unconfirmed. */
export const RELAY_WINDOW_BYTES = 2 ** 16;
const LEAST_PARCEL_BYTES = 1024;
const MAX_SDP_LENGTH = 16_384;
const MAX_CANDIDATE_LENGTH = 1024;

const name = z.string().min(1).max(64);
const secret = z.string().min(1).max(128);
const version = z.literal(SIGNALING_VERSION);

/** `term` names one page's time as the host. It outlasts a reconnection, but not a reload. */
export const hostRequest = z.object({ version, secret, term: name });
export type HostRequest = z.infer<typeof hostRequest>;

/** With a `roomId`, no other room will do, whatever its code. */
export const joinRequest = z.object({
  version,
  secret,
  code: z.string().trim().toUpperCase(),
  roomId: name.optional(),
});
export type JoinRequest = z.infer<typeof joinRequest>;

const connection = { type: z.literal("data"), connectionId: name };
const description = (type: "offer" | "answer") =>
  z.object({ type: z.literal(type), sdp: z.string().max(MAX_SDP_LENGTH) });
const candidate = z.object({
  candidate: z.string().max(MAX_CANDIDATE_LENGTH),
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

/** One step in the life of a relayed link. `link` tells it from earlier ones between the same two devices. */
export const parcel = z.object({
  type: z.enum(["open", "frame", "close"]),
  dst: name,
  link: name,
  /** How many frames went before it. A gap shows that the server refused one. */
  number: z.int().nonnegative(),
  frame: z
    .custom<Uint8Array | ArrayBuffer>((value) => value instanceof Uint8Array && value.length <= FRAME_BYTES)
    .optional(),
});
export type Parcel = z.infer<typeof parcel>;

/** What a parcel counts for in a window. Small ones are rounded up, which bounds their number too. */
export function weightOf({ frame }: Pick<Parcel, "frame">): number {
  return Math.max(frame?.byteLength ?? 0, LEAST_PARCEL_BYTES);
}

/** A refusal's `problem` is written for the user. */
export type Reply<Granted = object> = ({ ok: true } & Granted) | { ok: false; problem: string };

export interface Hosted {
  readonly code: string;
  /** Where other devices reach the server, the likeliest first. */
  readonly lanUrls: readonly string[];
  readonly iceServers: readonly RTCIceServer[];
}

export interface Joined {
  readonly roomId: string;
  readonly address: string;
  readonly term: string;
  readonly iceServers: readonly RTCIceServer[];
}

export interface ClientEvents {
  host(request: HostRequest, reply: (reply: Reply<Hosted>) => void): void;
  join(request: JoinRequest, reply: (reply: Reply<Joined>) => void): void;
  signal(signal: Signal): void;
  /** The reply comes once the other end has the parcel, or cannot have it. */
  relay(parcel: Parcel, reply: (reply: Reply) => void): void;
}

export interface ServerEvents {
  signal(signal: Signal & { src: string }): void;
  relay(parcel: Parcel & { src: string }, confirm: (taken: boolean) => void): void;
  /** Tells guests that their host has arrived, or is back. */
  hosted(term: string): void;
  /** Tells hosts that the server's machine has other addresses now. */
  moved(lanUrls: readonly string[]): void;
  /** Tells a host of a guest, or guests of their host, that it has lost the server. */
  gone(address: string): void;
}
