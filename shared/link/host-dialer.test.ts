import { describe, expect, it } from "vitest";
import { range } from "../lists.ts";
import { seededRandom } from "../random.ts";
import { sleep, systemClock } from "./clock.ts";
import { GuestLinks } from "./guest-links.ts";
import { HostDialer } from "./host-dialer.ts";
import { Medium, memoryLinks } from "./memory-link.ts";
import { MovableLink } from "./movable-link.ts";
import { behavesAsLink } from "./testing/conformance.ts";
import { VirtualClock } from "./virtual-clock.ts";

const HOUR_MS = 3_600_000;
const ofKind = (kind, links) => links.map((link) => Object.assign(link, { kind }));

/** `callMs(n)` is how long the nth call takes to open, or nothing if it fails. */
function room(callMs, relayMs = 300) {
  const clock = new VirtualClock();
  const [accepted, relays] = [[], []];
  const guests = new GuestLinks((link) => accepted.push(link));
  const counts = { calls: 0 };
  const paths = {
    async direct() {
      const ms = callMs(counts.calls++);
      await sleep(clock, ms ?? 10_000);
      if (ms === undefined) throw new Error("no path");
      const [near, far] = ofKind("webrtc", memoryLinks(clock, new Medium(1)));
      void guests.acceptDirect(far, "guest");
      return near;
    },
    async relayed() {
      const [near, far] = ofKind("relay", memoryLinks(clock, new Medium(relayMs, 1e6)));
      relays.push(near);
      guests.acceptRelayed(far, "guest");
      await sleep(clock, relayMs);
      return near;
    },
  };
  const wait = (ms) => clock.run(sleep(clock, ms));
  return { clock, wait, guests, accepted, relays, counts, dialer: new HostDialer(paths, clock) };
}

function listen(link) {
  const heard = [];
  link.listen({
    onMessage: (message) => heard.push(message[0]),
    onMove: () => heard.push(link.kind),
    onClose: () => heard.push("closed"),
  });
  return heard;
}

describe("a guest", () => {
  it("needs no relay if a direct link opens soon", async () => {
    const { clock, wait, dialer, accepted, relays } = room(() => 4000);
    const link = await clock.run(dialer.connect());
    await wait(10);
    expect([link.kind, accepted.map(({ kind }) => kind), relays]).toEqual(["webrtc", ["webrtc"], []]);
  });

  it.each(range(30))("moves off the relay in mid-conversation, and loses or reorders nothing (%i)", async (seed) => {
    const random = seededRandom("move", seed);
    const failures = seed % 3;
    const { clock, wait, dialer, accepted } = room((call) => (call < failures ? undefined : 5001 + 900 * random()));
    const links = [await clock.run(dialer.connect()), accepted[0]];
    const heard = links.map(listen);
    for (const number of range(250)) {
      for (const link of links) void link.send(new Uint8Array(1 + 20_000 * random()).fill(number));
      await wait(400 * random());
    }
    await wait(60_000);
    expect(accepted).toHaveLength(1);
    expect(links.map(({ kind }) => kind)).toEqual(["webrtc", "webrtc"]);
    for (const side of heard) expect(side.filter((event) => event !== "webrtc")).toEqual(range(250));
  });

  it.each([0, 1])("still delivers a last word from side %i, whenever in a move it comes", async (side) => {
    for (const delay of range(12)) {
      const { clock, wait, dialer, accepted } = room(() => 5600);
      const links = [await clock.run(dialer.connect()), accepted[0]];
      const heard = listen(links[1 - side]);
      for (const link of links) void link.send(Uint8Array.of(1));
      await wait(200);
      for (const link of links) void link.send(Uint8Array.of(2));
      await wait(40 * delay);
      await clock.run(links[side].send(Uint8Array.of(3)));
      links[side].close();
      await wait(5000);
      expect(heard.filter((event) => event !== "webrtc")).toEqual([1, 2, 3, "closed"]);
    }
  });

  it("keeps calling, about ten times in an hour, however often it connects again", async () => {
    const { clock, wait, dialer, counts } = room(() => undefined);
    for (let minute = 0; minute < 60; minute++) {
      expect((await clock.run(dialer.connect())).kind).toBe("relay");
      await wait(HOUR_MS / 60);
    }
    expect(counts.calls).toBe(10);
  });

  it("stops calling once it has left", async () => {
    const { clock, wait, dialer, counts } = room(() => undefined);
    await clock.run(dialer.connect());
    dialer.close();
    await wait(HOUR_MS);
    expect(counts.calls).toBe(1);
  });
});

it("a host keeps its last connections for guests that have no link", async () => {
  const { clock, dialer, guests } = room(() => undefined);
  await clock.run(dialer.connect());
  const admitted = range(1000).filter(() => guests.admits("guest"));
  expect(admitted.length).toBeLessThan(400);
  expect(guests.admits("newcomer")).toBe(true);
});

describe("a link that has moved", () =>
  behavesAsLink(async () => {
    let hosts;
    const guests = new GuestLinks((link) => (hosts = link));
    const [relayed, direct] = [memoryLinks(systemClock), memoryLinks(systemClock)];
    guests.acceptRelayed(relayed[0], "guest");
    const link = new MovableLink(relayed[1]);
    await Promise.all([link.lead(direct[1]), guests.acceptDirect(direct[0], "guest")]);
    return [link, hosts];
  }));
