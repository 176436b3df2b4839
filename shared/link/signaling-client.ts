import { io, type Socket } from "socket.io-client";
import type { ClientEvents, ServerEvents } from "../wire/signaling.ts";

const REPLY_TIMEOUT_MS = 10_000;

export type SignalingSocket = Socket<ServerEvents, ClientEvents>;

/** The socket reconnects by itself until it is closed. */
export function openSignaling(origin: string): SignalingSocket {
  return io(origin, { forceNew: true, transports: ["websocket", "polling"], tryAllTransports: true });
}

/** Makes one request of the server. Rejects if the server cannot be reached or does not reply in time. */
export function ask<Reply>(
  socket: SignalingSocket,
  origin: string,
  request: (timed: ReturnType<SignalingSocket["timeout"]>) => Promise<Reply>,
): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const fail = (cause: unknown) =>
      reject(
        new Error(`The server at ${origin} does not answer. Check the address, and that it is running.`, { cause }),
      );
    socket.once("connect_error", fail);
    void request(socket.timeout(REPLY_TIMEOUT_MS))
      .then(resolve, fail)
      .finally(() => socket.off("connect_error", fail));
  });
}
