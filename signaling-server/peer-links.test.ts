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

/** Those made meanwhile have no WebRTC for good. */
async function withoutWebRtc<T>(make: () => Promise<T>): Promise<T> {
  vi.stubGlobal("RTCPeerConnection", undefined);
  return make().finally(() => vi.unstubAllGlobals());
}

async function kept<Room extends { close(): void }>(opening: Promise<Room>): Promise<Room> {
  const room = await opening;
  onTestFinished(() => room.close());
  return room;
}

/** Hands out the next link that comes. */
function door() {
  let accept: (link: Link) => void = () => {};
  return { onLink: (link: Link) => accept(link), next: () => new Promise<Link>((resolve) => (accept = resolve)) };
}

async function openRoom(origin = server.localUrl) {
  const { onLink, next } = door();
  const onProblem = vi.fn();
  const host = await kept(hostRoom({ origin, onLink, onProblem }));
  const guest = await kept(joinRoom({ origin, code: host.code.toLowerCase() }));
  return { host, guest, onProblem, connect: () => Promise.all([guest.connect(), next()]) };
}

describe("a relayed link", () => {
  const relayed = async (origin?: string) => (await withoutWebRtc(() => openRoom(origin))).connect();
  behavesAsLink(relayed);

  it("closes at both ends when the server stops", async () => {
    const own = await start();
    const links = await relayed(own.localUrl);
    expect(links.map(({ kind }) => kind)).toEqual(["relay", "relay"]);
    await own.close();
    for (const link of links) await record(link).toBe(["closed"]);
  });

  it("stands in when a call goes unanswered, but never between guests, and connecting again makes no second call", async () => {
    const origin = server.localUrl;
    const { host, guest: peer } = await withoutWebRtc(openRoom);
    const guest = await kept(joinRoom({ origin, code: host.code }));
    const unanswered = expect(guest.dial(peer.address)).rejects.toThrow("No direct");
    const link = await guest.connect();
    const used = rtcConfigs.length;
    expect([link.kind, (await guest.connect()).kind]).toEqual(["relay", "relay"]);
    expect(rtcConfigs).toHaveLength(used);
    await unanswered;
  });
});

describe("a peerjs link", () => {
  behavesAsLink(async () => (await openRoom()).connect());

  it("names no STUN or TURN server, not even while peerjs loads", async () => {
    const [link] = await (await openRoom()).connect();
    expect(link.kind).toBe("webrtc");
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

  it("moves with its guests to a new page that has its secret", async () => {
    const { host, guest, connect, onProblem } = await openRoom();
    const [old] = await connect();
    const { onLink, next } = door();
    const successor = await kept(hostRoom({ origin: server.localUrl, secret: host.secret, onLink }));
    expect(successor.code).toBe(host.code);
    await record(old).toBe(["closed"]);
    await Promise.all([guest.connect(), next()]);
    expect(onProblem).toHaveBeenCalledWith(expect.stringContaining("Another page"));
  });

  it("lets a guest dial another, at an address that outlasts a reload", async () => {
    const { host, guest } = await openRoom();
    const { onLink, next } = door();
    const options = { origin: server.localUrl, code: host.code, secret: "mine", onPeerLink: onLink };
    const before = await joinRoom(options);
    before.close();
    await kept(joinRoom(options));
    const [near, far] = await Promise.all([guest.dial(before.address), next()]);
    await near.send(bytesOf(3));
    await record(far).toBe([bytesOf(3)]);
  });

  it("refuses an unknown code as bad input", async () => {
    await expect(joinRoom({ origin: server.localUrl, code: "nope" })).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringContaining('no room "NOPE"'),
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
