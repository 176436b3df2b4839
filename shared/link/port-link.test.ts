import { describe, expect, it } from "vitest";
import { systemClock } from "./clock.ts";
import type { Link } from "./link.ts";
import { memoryLinks } from "./memory-link.ts";
import { borrowLink, lendLink } from "./port-link.ts";
import { behavesAsLink, bytesOf, record } from "./testing/conformance.ts";

const throughPort = (link: Link) => borrowLink(lendLink(link));

describe("a memory link", () => behavesAsLink(() => memoryLinks(systemClock)));

describe("a borrowed link", () => {
  behavesAsLink(() => {
    const [near, far] = memoryLinks(systemClock);
    return [throughPort(near), throughPort(far)];
  });

  it("holds a send until the lent link has taken it", async () => {
    const [near, far] = memoryLinks(systemClock);
    let take = () => {};
    const borrowed = throughPort({
      kind: "memory",
      listen: (listener) => near.listen(listener),
      send: (message) => near.send(message).then(() => new Promise((resolve) => (take = resolve))),
      close: () => near.close(),
    });
    let taken = false;
    const sending = borrowed.send(bytesOf(3)).then(() => (taken = true));
    await record(far).toBe([bytesOf(3)]);
    expect(taken).toBe(false);
    take();
    await sending;
    borrowed.close();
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
