import { expect, it, onTestFinished, vi } from "vitest";
import { FRAME_BYTES } from "../../wire/frames.ts";
import type { Link } from "../link.ts";

/** A message that fills its first frame. */
const FULL = FRAME_BYTES - 4;
const PATIENCE = { timeout: 60_000, interval: 5 };

/** Bytes that differ with the seed and do not repeat from one frame to the next. */
export function bytesOf(length: number, seed = 0): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let index = 0; index < length; index++) bytes[index] = (index + seed) % 251;
  return bytes;
}

/** Listens, and keeps all that the link reports. */
export function record(link: Link) {
  const events: (Uint8Array | "closed")[] = [];
  link.listen({ onMessage: (message) => events.push(message), onClose: () => events.push("closed") });
  return {
    /** Waits for as many events as are expected, and compares them. */
    async toBe(expected: (Uint8Array | "closed")[]): Promise<void> {
      await vi.waitUntil(() => events.length >= expected.length || events.includes("closed"), PATIENCE);
      const asText = (event: Uint8Array | string) => Buffer.from(event).toString("latin1");
      expect(events.length).toBe(expected.length);
      expect(events.findIndex((event, index) => asText(event) !== asText(expected[index]))).toBe(-1);
    },
  };
}

/** The contract of `Link`, which every kind of link must pass. */
export function behavesAsLink(connect: () => [Link, Link] | Promise<[Link, Link]>): void {
  async function pair(): Promise<[Link, Link]> {
    const links = await connect();
    onTestFinished(() => links.forEach((link) => link.close()));
    return links;
  }

  it("carries whole messages of any length in order, both ways at once", async () => {
    const links = await pair();
    const messages = [0, 1, FULL - 1, FULL, FULL + 1, 3_000_000, 0, FULL + FRAME_BYTES, 7].map(bytesOf);
    const heard = links.map(record);
    await Promise.all(links.flatMap((link) => messages.map((message) => link.send(message))));
    for (const side of heard) await side.toBe(messages);
  });

  it("keeps a burst of small messages apart", async () => {
    const [near, far] = await pair();
    const messages = Array.from({ length: 200 }, (_, seed) => bytesOf(9, seed));
    for (const message of messages) void near.send(message);
    await record(far).toBe(messages);
  });

  it("sends only the bytes of a view, and leaves them usable", async () => {
    const [near, far] = await pair();
    const view = bytesOf(200_000).subarray(3, 150_003);
    await near.send(view);
    await near.send(view);
    await record(far).toBe([bytesOf(150_000, 3), bytesOf(150_000, 3)]);
    expect(view.length).toBe(150_000);
  });

  it("delivers what the network had taken before a close", async () => {
    const [near, far] = await pair();
    const heard = record(far);
    await near.send(bytesOf(2_000_000));
    near.close();
    await heard.toBe([bytesOf(2_000_000), "closed"]);
  });

  it("delivers a last word that was not awaited, even to a late listener", async () => {
    const [near, far] = await pair();
    void near.send(bytesOf(5));
    near.close();
    await record(near).toBe(["closed"]);
    await record(far).toBe([bytesOf(5), "closed"]);
  });

  it("reports one close to each side when both close", async () => {
    const links = await pair();
    const heard = links.map(record);
    for (const link of [...links, ...links]) link.close();
    for (const side of heard) await side.toBe(["closed"]);
  });

  it("settles sends that a close overtakes, and drops later ones", async () => {
    const [near, far] = await pair();
    const heard = record(far);
    const sends = [near.send(bytesOf(4_000_000)), near.send(bytesOf(1))];
    far.close();
    await Promise.all(sends);
    await record(near).toBe(["closed"]);
    await near.send(bytesOf(1));
    await heard.toBe(["closed"]);
  });
}
