import { io, type Socket } from "socket.io-client";
import { InputError } from "../input-error.ts";
import type { ClientEvents, Reply, ServerEvents } from "../wire/signaling.ts";
import { type Cancel, systemClock } from "./clock.ts";
import { urlOnSite } from "./site-url.ts";

/** A handshake may compete with a whole class's downloads. An address that refuses it fails at once. */
const CONNECT_TIMEOUT_MS = 30_000;
const RETRY_MS = 2000;
const SECRET_WORDS = 4;

export type SignalingSocket = Socket<ServerEvents, ClientEvents>;

export function drawSecret(): string {
  return crypto.getRandomValues(new Uint32Array(SECRET_WORDS)).join("-");
}

/** The socket connects at the first request, and reconnects by itself until it is closed. */
export function openSignaling(origin: string): SignalingSocket {
  const endpoint = urlOnSite(origin, "socket.io");
  const socket: SignalingSocket = io(endpoint.origin, {
    path: endpoint.pathname,
    forceNew: true,
    autoConnect: false,
    transports: ["websocket", "polling"],
    tryAllTransports: true,
    reconnectionDelayMax: RETRY_MS,
    timeout: CONNECT_TIMEOUT_MS,
  });
  socket.io.on("open", () => countPacketsAsPings(socket.io.engine));
  return socket;
}

/**
 * The server's ping can wait behind relayed frames, and engine.io hangs up while those are still arriving. It has no
 * option for this, so the method that is called here is a private one.
 */
function countPacketsAsPings(engine: SignalingSocket["io"]["engine"]): void {
  const timers = engine as unknown as { _resetPingTimeout?(): void };
  engine.on("data", () => timers._resetPingTimeout?.());
}

/**
 * Makes one request. Its reply can wait behind relayed frames, so it has as long as the connection lives.
 * Rejects if the connection fails or ends, and with an InputError if the server refuses.
 */
export async function ask<Granted>(
  socket: SignalingSocket,
  origin: string,
  request: (connected: SignalingSocket) => Promise<Reply<Granted>>,
): Promise<Granted> {
  if (!socket.active) socket.connect();
  let stopListening = () => {};
  const reply = await new Promise<Reply<Granted>>((resolve, reject) => {
    const fail = (cause: unknown) =>
      reject(
        new Error(`The server at ${origin} does not answer. Check the address, and that it is running.`, { cause }),
      );
    const send = () => void request(socket).then(resolve, fail);
    stopListening = () => socket.off("connect", send).off("connect_error", fail).io.off("close", fail);
    socket.on("connect_error", fail).io.on("close", fail);
    // socket.io would keep the requests of a whole outage, and send them all at its end.
    if (socket.connected) send();
    else socket.once("connect", send);
  }).finally(() => stopListening());
  if (!reply.ok) throw new InputError(reply.problem);
  return reply;
}

/** The server forgets a socket that was cut off. So after each reconnection, this repeats `enter` until it succeeds. */
export function reenterOnReconnect(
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
