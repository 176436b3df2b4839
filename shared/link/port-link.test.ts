import { describe, expect, it, vi } from "vitest";
import { systemClock } from "./clock.ts";
import type { Link } from "./link.ts";
import { memoryLinks } from "./memory-link.ts";
import { borrowLink, lendLink } from "./port-link.ts";
import { behavesAsLink, bytesOf, record } from "./testing/conformance.ts";

const throughPort = (link: Link) => borrowLink(lendLink(link));

/** The lent link counts nothing as taken until `take` is called. */
function congested() {
  const [near, far] = memoryLinks(systemClock);
  let take;
  const taken = new Promise<void>((resolve) => (take = resolve));
  const close = vi.fn(() => near.close());
  const borrowed = throughPort({
    kind: "memory",
    listen: (listener) => near.listen(listener),
    send: (message) => near.send(message).then(() => taken),
    close,
  });
  return { borrowed, far, take, close };
}

describe("a memory link", () => behavesAsLink(() => memoryLinks(systemClock)));

describe("a borrowed link", () => {
  behavesAsLink(() => {
    const [near, far] = memoryLinks(systemClock);
    return [throughPort(near), throughPort(far)];
  });

  it("posts the messages of one tick as one, and hears nothing back about small ones", async () => {
    const [near, far] = memoryLinks(systemClock);
    const lent = lendLink(near);
    const borrowed = borrowLink(lent);
    const [posted, answered] = [vi.spyOn(lent.port, "postMessage"), vi.fn()];
    lent.port.addEventListener("message", answered);
    const messages = [3, 0, 4000].map(bytesOf);
    await Promise.all(messages.map((message) => borrowed.send(message)));
    await record(far).toBe(messages);
    expect([posted.mock.calls.length, answered.mock.calls.length]).toEqual([1, 0]);
    borrowed.close();
  });

  it.each([
    ["a long message", [100_000]],
    ["a short message behind a long one", [100_000, 1]],
    ["the last of many short messages", Array(100).fill(1000)],
  ])("holds %s until the lent link has taken it", async (_, lengths) => {
    const { borrowed, far, take } = congested();
    const messages = lengths.map(bytesOf);
    let taken = false;
    const sending = messages
      .map((message) => borrowed.send(message))
      .at(-1)
      .then(() => (taken = true));
    await record(far).toBe(messages);
    expect(taken).toBe(false);
    take();
    await sending;
    borrowed.close();
  });

  it("keeps the lent link open until it has taken a last word", async () => {
    const { borrowed, far, take, close } = congested();
    const heard = record(far);
    void borrowed.send(bytesOf(3));
    borrowed.close();
    await heard.toBe([bytesOf(3)]);
    expect(close).not.toHaveBeenCalled();
    take();
    await heard.toBe([bytesOf(3), "closed"]);
  });

  it("leaves whole the buffer of a sender in the same process", async () => {
    const [near, far] = memoryLinks(systemClock);
    const message = bytesOf(3);
    await near.send(message);
    near.close();
    await record(throughPort(far)).toBe([bytesOf(3), "closed"]);
    expect(message.length).toBe(3);
  });
});
