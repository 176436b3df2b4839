import type { Server, Socket } from "socket.io";
import type { z } from "zod";
import { InputError } from "../shared/input-error.ts";
import type { ClientEvents, Reply, ServerEvents } from "../shared/wire/signaling.ts";

export interface Member {
  readonly roomId: string;
  readonly address: string;
  /** Only a host has one. */
  readonly term?: string;
}

/** A client may send anything, whatever the protocol says. */
type Unchecked = Record<keyof ClientEvents, (request: unknown, reply: unknown) => void>;
export type RoomServer = Server<Unchecked, ServerEvents, object, { member?: Member }>;
export type Client = Socket<Unchecked, ServerEvents, object, { member?: Member }>;

/** The names of socket.io's own rooms. They hold all that servers must agree on, so an adapter can share it. */
export const groups = {
  member: (roomId: string, address: string) => `member/${roomId}/${address}`,
  guests: (roomId: string) => `guests/${roomId}`,
  allHosts: "hosts",
  hosts: (code: string) => `hosts/${code}`,
};

/** A listener that replies with what `handle` grants, or with its InputError. It ignores one who wants no reply. */
export function answer(handle: (request: unknown) => Promise<object>, fault: string) {
  return (request: unknown, callback: unknown): void => {
    if (typeof callback !== "function") return;
    const reply = callback as (reply: Reply) => void;
    handle(request).then(
      (granted) => reply({ ok: true, ...granted }),
      (error: unknown) => reply({ ok: false, problem: error instanceof InputError ? error.message : fault }),
    );
  };
}

export function parse<Request>(schema: z.ZodType<Request>, request: unknown, problem: string): Request {
  const result = schema.safeParse(request);
  if (!result.success) throw new InputError(problem);
  return result.data;
}
