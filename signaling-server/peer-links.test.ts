import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { hostRoom } from "../shared/link/host-room.ts";
import { joinRoom } from "../shared/link/join-room.ts";
import { type Link, MAX_MESSAGE_BYTES } from "../shared/link/link.ts";
import { behavesAsLink, bytesOf, record } from "../shared/link/testing/conformance.ts";
import { installWebRtc } from "../shared/link/testing/node-webrtc.ts";
import { type RunningServer, startServer } from "./server.ts";

const PATIENCE = { timeout: 60_000, interval: 20 };

const rtcConfigs = installWebRtc();
const start = (port = 0) => startServer({ port, host: "127.0.0.1", clientDir: "no-pages" });
let server: RunningServer;
beforeAll(async () => void (server = await start()));
afterAll(() => server.close());

async function openRoom(origin = server.localUrl) {
  let accept: (link: Link) => void;
  const host = await hostRoom({ origin, onLink: (link) => accept(link) });
  const guest = await joinRoom({ origin, code: host.code.toLowerCase() });
  onTestFinished(() => [host, guest].forEach((room) => room.close()));
  const connect = () => Promise.all([guest.connect(), new Promise<Link>((resolve) => (accept = resolve))]);
  return { host, guest, connect };
}

describe("a peerjs link", () => {
  behavesAsLink(async () => (await openRoom()).connect());

  it("names no STUN or TURN server, not even while peerjs loads", async () => {
    await (await openRoom()).connect();
    expect(rtcConfigs.length).toBeGreaterThanOrEqual(3);
    expect(rtcConfigs.flatMap(({ iceServers }) => iceServers)).toEqual([]);
  });

  it("closes rather than send a message over the limit", async () => {
    const [near, far] = await (await openRoom()).connect();
    await near.send(new Uint8Array(MAX_MESSAGE_BYTES + 1));
    await record(far).toBe(["closed"]);
  });
});

describe("a room", () => {
  it("gives a join link on the origin when the server has no LAN address", async () => {
    const { host } = await openRoom();
    expect(host.joinUrl).toBe(`${server.localUrl}/join/${host.code}`);
  });

  it("connects again after a link has closed", async () => {
    const { connect } = await openRoom();
    (await connect())[0].close();
    const [near, far] = await connect();
    await near.send(bytesOf(3));
    await record(far).toBe([bytesOf(3)]);
  });

  it("closes its links when its host leaves, and is unknown from then on", async () => {
    const { host, guest, connect } = await openRoom();
    const [near] = await connect();
    host.close();
    await record(near).toBe(["closed"]);
    await expect(guest.connect()).rejects.toMatchObject({ name: "InputError" });
  });

  it("refuses an unknown code as bad input", async () => {
    await expect(joinRoom({ origin: server.localUrl, code: "nope" })).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringContaining('no room "nope"'),
    });
  });

  it("keeps its links while the server is down, and its code when the server is back", async () => {
    const first = await start();
    const origin = first.localUrl;
    const { host, connect } = await openRoom(origin);
    const [near, far] = await connect();
    await first.close();
    await expect(joinRoom({ origin, code: host.code })).rejects.toThrow("does not answer");
    await near.send(bytesOf(3));
    await record(far).toBe([bytesOf(3)]);

    const second = await start(first.port);
    onTestFinished(() => second.close());
    (await vi.waitFor(() => joinRoom({ origin, code: host.code }), PATIENCE)).close();
    await connect();
  });
});
