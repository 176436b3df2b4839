import { io, type Socket } from "socket.io-client";
import { InputError } from "../input-error.ts";
import type { ClientEvents, Reply, ServerEvents } from "../wire/signaling.ts";
import { type Cancel, systemClock } from "./clock.ts";
import { urlOnSite } from "./site-url.ts";

const REPLY_TIMEOUT_MS = 10_000;
const RETRY_MS = 2000;
const SECRET_WORDS = 4;

export type SignalingSocket = Socket<ServerEvents, ClientEvents>;

export function drawSecret(): string {
  return crypto.getRandomValues(new Uint32Array(SECRET_WORDS)).join("-");
}

/** The socket connects at the first request, and reconnects by itself until it is closed. */
export function openSignaling(origin: string): SignalingSocket {
  const endpoint = urlOnSite(origin, "socket.io");
  return io(endpoint.origin, {
    path: endpoint.pathname,
    forceNew: true,
    autoConnect: false,
    transports: ["websocket", "polling"],
    tryAllTransports: true,
    reconnectionDelayMax: RETRY_MS,
  });
}

/** Makes one request. Rejects if the server does not reply in time, and with an InputError if it refuses. */
export async function ask<Granted>(
  socket: SignalingSocket,
  origin: string,
  request: (timed: ReturnType<SignalingSocket["timeout"]>) => Promise<Reply<Granted>>,
): Promise<Granted> {
  if (!socket.active) socket.connect();
  const reply = await new Promise<Reply<Granted>>((resolve, reject) => {
    const fail = (cause: unknown) =>
      reject(
        new Error(`The server at ${origin} does not answer. Check the address, and that it is running.`, { cause }),
      );
    socket.once("connect_error", fail);
    void request(socket.timeout(REPLY_TIMEOUT_MS))
      .then(resolve, fail)
      .finally(() => socket.off("connect_error", fail));
  });
  if (!reply.ok) throw new InputError(reply.problem);
  return reply;
}

/** The server forgets a socket that was cut off. So after each reconnection, this repeats `enter` until it succeeds. */
export function keepEntering(
  socket: SignalingSocket,
  enter: () => Promise<unknown>,
  onError?: (error: unknown) => void,
): void {
  let cancelRetry: Cancel | undefined;
  function attempt(): void {
    enter().catch((error: unknown) => {
      if (!socket.connected) return;
      onError?.(error);
      cancelRetry?.();
      cancelRetry = systemClock.after(RETRY_MS, attempt);
    });
  }
  socket.on("connect", attempt).on("disconnect", () => cancelRetry?.());
}
