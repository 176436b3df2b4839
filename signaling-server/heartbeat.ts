import type { RoomServer } from "./members.ts";

/** socket.io's options. A client gives a silent server the sum of the two, in milliseconds. */
export const HEARTBEAT = { pingInterval: 10_000, pingTimeout: 35_000 };

/**
 * A ping or its answer can wait behind relayed frames, and engine.io hangs up on a client that is still sending those.
 * It has no option for this, so the timer that is restarted here is a private one.
 */
export function countPacketsAsPongs(io: RoomServer): void {
  io.on("connection", ({ conn }) => {
    const timers = conn as unknown as { pingTimeoutTimer?: NodeJS.Timeout | null };
    conn.on("packet", () => timers.pingTimeoutTimer?.refresh());
  });
}
