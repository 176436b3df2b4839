import { ask, drawSecret, openSignaling, type SignalingSocket } from "../shared/link/signaling-client.ts";
import { median } from "../shared/lists.ts";
import { HOST_ID, type Hosted, type Joined, SIGNALING_VERSION as version } from "../shared/wire/signaling.ts";
import { startServer } from "../signaling-server/server.ts";
import { clientDir } from "../training/client-dir.ts";
import type { Effort } from "./effort.ts";
import { megabytes, printTable, target } from "./markdown.ts";

const ROOMS = 20;
/** The host is one of them. */
const CLIENTS_PER_ROOM = 50;
const QUICK_ROOMS = 2;
const PATIENCE_MS = 10_000;
const FRAME = new Uint8Array(1024);

/** Opens a room, which all its guests then join at once. */
async function fillRoom(origin: string, [host, ...guests]: SignalingSocket[]): Promise<void> {
  const request = { version, secret: drawSecret(), term: drawSecret() } as const;
  const { code } = await ask<Hosted>(host, origin, (timed) => timed.emitWithAck("host", request));
  host.on("relay", (_, confirm) => confirm(true));
  const join = (guest: SignalingSocket) =>
    ask<Joined>(guest, origin, (timed) => timed.emitWithAck("join", { version, code, secret: drawSecret() }));
  await Promise.all(guests.map(join));
}

/** The milliseconds until a guest's host has confirmed a frame, if it does. */
async function roundTrip(guest: SignalingSocket): Promise<number[]> {
  const began = performance.now();
  const parcel = { type: "frame", dst: HOST_ID, link: "bench", number: 0, frame: FRAME } as const;
  const { ok } = await guest.timeout(PATIENCE_MS).emitWithAck("relay", parcel);
  return ok ? [performance.now() - began] : [];
}

export async function benchSignaling({ quick }: Effort): Promise<void> {
  const server = await startServer({ port: 0, host: "127.0.0.1", clientDir: clientDir() });
  const memoryBefore = process.memoryUsage.rss();
  const rooms = Array.from({ length: quick ? QUICK_ROOMS : ROOMS }, () =>
    Array.from({ length: CLIENTS_PER_ROOM }, () => openSignaling(server.localUrl)),
  );
  const guests = rooms.flatMap((room) => room.slice(1));
  try {
    const began = performance.now();
    await Promise.all(rooms.map((room) => fillRoom(server.localUrl, room)));
    const seconds = (performance.now() - began) / 1000;
    const alone: number[] = [];
    for (const guest of guests) alone.push(...(await roundTrip(guest)));
    const together = (await Promise.all(guests.map(roundTrip))).flat();
    const held = rooms.flat().filter(({ connected }) => connected).length;
    const allAnswered = [alone, together].every(({ length }) => length === guests.length);
    const row = {
      Clients: held,
      Rooms: rooms.length,
      "All join, s": seconds.toFixed(1),
      "Median round trip, ms": median(alone).toFixed(1),
      "Slowest of all at once, ms": Math.max(...together).toFixed(0),
      "Memory, MB": megabytes(process.memoryUsage.rss() - memoryBefore),
      ...target(`${ROOMS * CLIENTS_PER_ROOM} held, all answered`, held === ROOMS * CLIENTS_PER_ROOM && allAnswered),
    };
    const note =
      "All clients come from one address. A round trip relays 1 KB from a guest to its host, which confirms it. " +
      "The clients run in the server's process, so times and memory include theirs.";
    printTable("One signaling server", [row], note);
  } finally {
    for (const socket of rooms.flat()) socket.close();
    await server.close();
  }
}
