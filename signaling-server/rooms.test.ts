import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { openSignaling, type SignalingSocket } from "../shared/link/signaling-client.ts";
import { HOST_ID, type Signal } from "../shared/wire/signaling.ts";
import { type RunningServer, startServer } from "./server.ts";

let server: RunningServer;
beforeAll(async () => void (server = await startServer({ port: 0, host: "127.0.0.1", clientDir: "no-pages" })));
afterAll(() => server.close());

function client(): SignalingSocket {
  const socket = openSignaling(server.localUrl);
  onTestFinished(() => void socket.close());
  return socket;
}

async function room() {
  const [host, guest] = [client(), client()];
  const reply = await host.emitWithAck("host", { secret: "secret" });
  if (!reply.ok) throw new Error("no room");
  await guest.emitWithAck("join", { code: ` ${reply.code.toLowerCase()} ` });
  return { host, guest, code: reply.code };
}

function signalTo(dst: string, connectionId: string): Signal {
  return { type: "CANDIDATE", dst, payload: { type: "data", connectionId, candidate: { candidate: "" } } };
}

const nextSignal = (socket: SignalingSocket) => new Promise((resolve) => socket.once("signal", resolve));
/** The server handles a client's messages in order, so a reply shows that it is done with the earlier ones. */
const flush = (socket: SignalingSocket) => socket.emitWithAck("join", { code: "" });

it("stamps a signal with its true sender", async () => {
  const { host, guest } = await room();
  guest.emit("signal", { ...signalTo(HOST_ID, "a"), src: "another" } as Signal);
  expect(await nextSignal(host)).toEqual({ ...signalTo(HOST_ID, "a"), src: guest.id });
});

it("passes on nothing from outside the room", async () => {
  const { host, guest } = await room();
  const first = nextSignal(guest);
  for (const outsider of [(await room()).host, client()]) {
    outsider.emit("signal", signalTo(guest.id!, "outside"));
    await flush(outsider);
  }
  host.emit("signal", signalTo(guest.id!, "inside"));
  expect(await first).toMatchObject({ src: HOST_ID, payload: { connectionId: "inside" } });
});

it("drops malformed messages and carries on", async () => {
  const { host, guest } = await room();
  const first = nextSignal(host);
  for (const junk of [null, 7, { type: "LEAVE", dst: HOST_ID }] as never[]) {
    guest.emit("signal", junk);
    guest.emit("join", junk, junk);
    expect(await guest.emitWithAck("host", junk)).toEqual({ ok: false });
  }
  guest.emit("signal", signalTo(HOST_ID, "good"));
  expect(await first).toMatchObject({ payload: { connectionId: "good" } });
});

it("hands an open room over only to the holder of its secret", async () => {
  const { guest, code } = await room();
  const successor = client();
  expect(await successor.emitWithAck("host", { code, secret: "wrong" })).toEqual({ ok: false });
  expect(await successor.emitWithAck("host", { code, secret: "secret" })).toEqual({ ok: true, code });
  guest.emit("signal", signalTo(HOST_ID, "a"));
  expect(await nextSignal(successor)).toMatchObject({ src: guest.id });
});
