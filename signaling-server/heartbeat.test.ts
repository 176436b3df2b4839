import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { Server } from "socket.io";
import { expect, it, onTestFinished, vi } from "vitest";
import { ask, openSignaling } from "../shared/link/signaling-client.ts";
import { SIGNALING_VERSION as version } from "../shared/wire/signaling.ts";
import { countPacketsAsPongs, HEARTBEAT } from "./heartbeat.ts";

const PATIENCE_MS = HEARTBEAT.pingInterval + HEARTBEAT.pingTimeout;
const REQUEST = { version, secret: "secret", term: "term" } as const;

/** Real sockets, with the client's timers in virtual time. The server's pings never arrive. */
async function connect() {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"] });
  const http = createServer().listen(0, "127.0.0.1");
  await once(http, "listening");
  const io = new Server(http, HEARTBEAT);
  countPacketsAsPongs(io);
  const url = `http://127.0.0.1:${(http.address() as AddressInfo).port}`;
  const socket = openSignaling(url).connect();
  onTestFinished(async () => {
    vi.useRealTimers();
    socket.close();
    await io.close();
  });
  const [[client]] = await Promise.all([once(io, "connection"), once(socket as never, "connect")]);
  clearTimeout(client.conn.pingIntervalTimer);
  const host = () => ask(socket, url, (connected) => connected.emitWithAck("host", REQUEST));
  return { socket, client, host };
}

it("waits for a reply while packets arrive, though no ping does", async () => {
  const { socket, client, host } = await connect();
  const asking = host();
  const [, reply] = await once(client, "host");
  for (let packet = 0; packet < 4; packet++) {
    vi.advanceTimersByTime(PATIENCE_MS - 1);
    client.emit("gone", "guest");
    await once(socket as never, "gone");
  }
  reply({ ok: true });
  expect(await asking).toEqual({ ok: true });
});

it("gives a request up when the server falls silent", async () => {
  const { client, host } = await connect();
  const asking = host();
  await once(client, "host");
  vi.advanceTimersByTime(PATIENCE_MS);
  await expect(asking).rejects.toThrow("does not answer");
});

it("gives a request up when the socket is closed before it connects", async () => {
  const { socket, host } = await connect();
  socket.close();
  const asking = host();
  socket.close();
  await expect(asking).rejects.toThrow("does not answer");
});

it("restarts the server's wait for a pong at each packet", async () => {
  const { socket, client } = await connect();
  client.conn.resetPingTimeout();
  const restart = vi.spyOn(client.conn.pingTimeoutTimer, "refresh");
  for (let packet = 0; packet < 4; packet++) {
    restart.mockClear();
    socket.emit("host", REQUEST, () => {});
    await once(client, "host");
    expect(restart).toHaveBeenCalled();
  }
});
