import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { Server } from "socket.io";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { openSignaling, type SignalingSocket } from "../shared/link/signaling-client.ts";
import { FRAME_BYTES } from "../shared/wire/frames.ts";
import { HOST_ID, type Reply, type Signal, SIGNALING_VERSION as version } from "../shared/wire/signaling.ts";
import * as identity from "./identity.ts";
import { LIMITS, type Limits } from "./limits.ts";
import { type RoomServer, serveRooms } from "./rooms.ts";

const ICE = [{ urls: "stun:127.0.0.1" }];

const host = (socket: SignalingSocket, secret: string) => socket.emitWithAck("host", { version, secret, term: "term" });
const join = (socket: SignalingSocket, code: string, secret = "guest", roomId?: string) =>
  socket.emitWithAck("join", { version, code, secret, roomId });
const relay = (socket: SignalingSocket, dst: string, frame = new Uint8Array(1)) =>
  socket.emitWithAck("relay", { type: "frame", dst, link: "link", number: 0, frame });
const next = (socket: SignalingSocket, event: "signal" | "gone") => new Promise((done) => socket.once(event, done));
const refusal = (words: string) => ({ ok: false, problem: expect.stringContaining(words) as string });

function granted<Granted>(reply: Reply<Granted>): Granted {
  if (!reply.ok) throw new Error(reply.problem);
  return reply;
}

function signalTo(dst: string, connectionId: string): Signal {
  return { type: "CANDIDATE", dst, payload: { type: "data", connectionId, candidate: { candidate: "" } } };
}

async function serve(limits?: Partial<Limits>) {
  const http = createServer().listen(0, "127.0.0.1");
  await once(http, "listening");
  const io: RoomServer = new Server(http, { pingInterval: 3_600_000 });
  serveRooms(io, { iceServers: ICE, addressOf: () => "school", limits });
  onTestFinished(() => io.close());

  function client(): SignalingSocket {
    const socket = openSignaling(`http://127.0.0.1:${(http.address() as AddressInfo).port}`).connect();
    onTestFinished(() => void socket.close());
    return socket;
  }

  async function room(secret = "secret") {
    const [owner, guest] = [client(), client()];
    const hosted = granted(await host(owner, secret));
    const joined = granted(await join(guest, ` ${hosted.code.toLowerCase()} `));
    expect([hosted.iceServers, joined.iceServers]).toEqual([ICE, ICE]);
    const vacate = () => Promise.all([next(guest, "gone"), owner.close()]);
    return { owner, guest, vacate, code: hosted.code, ...joined };
  }
  return { io, client, room };
}

describe("a room", () => {
  it("has the same code and addresses on any server, for the same secrets only", async () => {
    const [first, second] = [await serve(), await serve()];
    const { code, address } = await first.room();
    expect(await second.room()).toMatchObject({ code, address });
    expect(granted(await host(first.client(), "other")).code).not.toBe(code);
    expect(granted(await join(first.client(), code, address)).address).not.toBe(address);
  });

  it("loses no guest to another secret with the same code", async () => {
    const { client, room } = await serve();
    const { code, roomId, guest, vacate } = await room();
    vi.spyOn(identity, "roomOf").mockResolvedValueOnce({ code, roomId: "twin" });
    granted(await host(client(), "twin"));
    expect(await join(client(), code)).toEqual(refusal("Two rooms"));
    expect(await join(guest, code, "guest", roomId)).toMatchObject({ roomId });
    await vacate();
    expect(await join(guest, code, "guest", roomId)).toEqual(refusal("no room"));
  });

  it("tells a page of another version to reload", async () => {
    const { client } = await serve();
    expect(await client().emitWithAck("host", { secret: "old" } as never)).toEqual(
      refusal("versions of tabgrad. Reload"),
    );
  });
});

describe("signals and parcels", () => {
  it("bear their true sender", async () => {
    const { owner, guest, address } = await (await serve()).room();
    guest.emit("signal", { ...signalTo(HOST_ID, "a"), src: "another" } as Signal);
    expect(await next(owner, "signal")).toEqual({ ...signalTo(HOST_ID, "a"), src: address });
    owner.on("relay", ({ src }, confirm) => confirm(src === address));
    const open = { type: "open", dst: HOST_ID, link: "link", number: 0, src: "another" } as const;
    expect(await guest.emitWithAck("relay", open)).toEqual({ ok: true });
  });

  it("stay within their room, and parcels between a guest and its host", async () => {
    const { client, room } = await serve();
    const { owner, guest, address, code } = await room();
    const first = next(guest, "signal");
    guest.on("relay", (_, confirm) => confirm(true));
    for (const outsider of [(await room("other")).owner, client()]) {
      outsider.emit("signal", signalTo(address, "outside"));
      expect(await relay(outsider, address)).toMatchObject({ ok: false });
    }
    const peer = client();
    await join(peer, code, "peer");
    expect(await relay(peer, address)).toEqual(refusal("only between"));
    owner.emit("signal", signalTo(address, "inside"));
    expect(await first).toMatchObject({ src: HOST_ID, payload: { connectionId: "inside" } });
  });

  it("do no harm when malformed", async () => {
    const { owner, guest } = await (await serve()).room();
    const first = next(owner, "signal");
    for (const junk of [null, 7, { type: "LEAVE", dst: HOST_ID, version }] as never[]) {
      for (const event of ["signal", "join", "relay"] as "join"[]) guest.emit(event, junk, junk);
      expect(await guest.emitWithAck("host", junk)).toEqual(refusal("Reload"));
    }
    expect(await relay(guest, HOST_ID, new Uint8Array(FRAME_BYTES + 1))).toEqual(refusal("could not read"));
    guest.emit("signal", signalTo(HOST_ID, "good"));
    expect(await first).toMatchObject({ payload: { connectionId: "good" } });
  });
});

describe("the limits", () => {
  it("stop guesses, but not a class that keeps trying its vacant room", async () => {
    const { client, room } = await serve({ codesPerMinute: 2 });
    const { code, vacate } = await room();
    const unknown = granted(await host(client(), "other")).code;
    await vacate();
    const pupils = Array.from({ length: 10 }, client);
    const joinAll = () => Promise.all(pupils.map((pupil, at) => join(pupil, code, `pupil ${at}`)));
    expect(await joinAll()).toEqual(pupils.map(() => refusal("no room")));
    expect(await join(client(), "CCCCCC")).toEqual(refusal("no room"));
    for (const guess of ["DDDDDD", unknown])
      expect(await join(client(), guess)).toEqual(refusal("Too many room codes"));
    await host(client(), "secret");
    expect(await joinAll()).toMatchObject(pupils.map(() => ({ ok: true })));
  });

  it.each([
    [{ rooms: 1 }, "This server has its limit"],
    [{ roomsPerAddress: 1 }, "This network has its limit"],
  ])("refuse a room beyond %o, but not a host that returns", async (limits, words) => {
    const { client, room } = await serve(limits);
    await room();
    expect(await host(client(), "other")).toEqual(refusal(words));
    granted(await host(client(), "secret"));
  });

  it("refuse a guest too many, but not one that returns", async () => {
    const { client, room } = await serve({ guestsPerRoom: 1 });
    const { code } = await room();
    expect(await join(client(), code, "another")).toEqual(refusal("full"));
    granted(await join(client(), code));
  });

  it.each([
    [{ relayBytesPerPair: FRAME_BYTES }, "more was sent"],
    [{ relayBytes: FRAME_BYTES }, "relay is full"],
  ])("hold no more than %o until it is confirmed", async (limits, words) => {
    const { owner, guest } = await (await serve(limits)).room();
    const arrival = new Promise<(taken: boolean) => void>((done) => owner.once("relay", (_, confirm) => done(confirm)));
    const first = relay(guest, HOST_ID, new Uint8Array(FRAME_BYTES));
    expect(await relay(guest, HOST_ID)).toEqual(refusal(words));
    owner.on("relay", (_, confirm) => confirm(true));
    (await arrival)(true);
    granted(await first);
    granted(await relay(guest, HOST_ID));
  });

  it("let a parcel wait while its recipient confirms others, and drop one that confirms nothing", async () => {
    const { owner, guest } = await (await serve()).room();
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    const confirms: ((taken: boolean) => void)[] = [];
    const arrived = new Promise((done) => owner.on("relay", (_, confirm) => confirms.push(confirm) === 5 && done(0)));
    const replies = Array.from({ length: 5 }, () => relay(guest, HOST_ID));
    await arrived;
    for (let at = 0; at < 4; at++) {
      vi.advanceTimersByTime(LIMITS.silenceMs - 1);
      confirms[at](true);
      granted(await replies[at]);
    }
    vi.advanceTimersByTime(LIMITS.silenceMs);
    expect(await replies[4]).toEqual(refusal("has left"));
  });

  it("free at once what was on its way to a recipient that leaves", async () => {
    const { owner, guest } = await (await serve()).room();
    owner.on("relay", () => owner.close());
    expect(await relay(guest, HOST_ID)).toEqual(refusal("has left"));
  });

  it("disconnect a client for which too much is waiting", async () => {
    const { io, room } = await serve({ unreadBytes: 10_000 });
    const { owner, guest, address } = await room();
    const gone = next(owner, "gone");
    for (let sent = 0; sent < 20; sent++) io.to(guest.id!).emit("hosted", "term".repeat(250));
    expect(await gone).toBe(address);
  });
});
