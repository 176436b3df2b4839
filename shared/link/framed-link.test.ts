import { describe, expect, it, vi } from "vitest";
import { Channel } from "../cluster/channel.ts";
import { betweenPeers } from "../cluster/protocol.ts";
import { sleep } from "./clock.ts";
import { FramedLink } from "./framed-link.ts";
import { behavesAsLink } from "./testing/conformance.ts";
import { VirtualClock } from "./virtual-clock.ts";

/** A thirtieth of 6 Mbit/s. */
const BYTES_PER_MS = 25;

class SlowLink extends FramedLink {
  kind = "memory" as const;
  backlog = 0;
  peer: SlowLink;
  cut = false;

  transmit(frame) {
    this.backlog += frame.length;
    this.clock.after(1 + this.backlog / BYTES_PER_MS, () => {
      this.backlog -= frame.length;
      if (!this.cut) this.peer.receive(frame);
      this.pump();
    });
    return true;
  }

  sayGoodbye() {}
}

function slowPair() {
  const clock = new VirtualClock();
  const [near, far] = [0, 1].map(() => new SlowLink({ windowBytes: 2 ** 16, takenAtBytes: 0 }, clock));
  [near.peer, far.peer] = [far, near];
  return { clock, near, far };
}

function watch(link, clock) {
  const events = [];
  const channel = new Channel(link, clock, betweenPeers, {
    onMessage: ({ type }) => type !== "ping" && events.push(type),
    onChange: () => events.push("silent"),
    onClose: () => events.push("closed"),
  });
  channel.listen();
  return { channel, events };
}

class InstantLink extends FramedLink {
  kind = "memory" as const;
  backlog = 0;
  peer: InstantLink;

  transmit(frame) {
    setImmediate(() => this.peer.receive(frame));
    return true;
  }

  sayGoodbye() {
    setImmediate(() => this.peer.close());
  }
}

describe("a framed link", () => {
  behavesAsLink(() => {
    const [near, far] = [0, 1].map(() => new InstantLink({ windowBytes: 1, takenAtBytes: 0 }));
    [near.peer, far.peer] = [far, near];
    return [near, far];
  });

  it("puts the small messages of one tick in one frame", async () => {
    const { clock, near } = slowPair();
    const transmit = vi.spyOn(near, "transmit");
    await clock.run(Promise.all([10, 0, 4000].map((length) => near.send(new Uint8Array(length)))));
    expect(transmit.mock.calls.map(([frame]) => frame.length)).toEqual([4010 + 3 * 4]);
  });
});

describe("a channel over a slow link", () => {
  it("is never silent, at either end, during a download of two minutes", async () => {
    const { clock, near, far } = slowPair();
    const [sender, receiver] = [watch(near, clock), watch(far, clock)];
    sender.channel.send({ type: "piece", digest: "", rows: [], payload: new Uint8Array(3e6) });
    await clock.run(sleep(clock, 130_000));
    expect([sender.events, receiver.events]).toEqual([[], ["piece"]]);
  });

  it("hears from a device whose thread is too busy to send anything", async () => {
    const { clock, near } = slowPair();
    const { events } = watch(near, clock);
    await clock.run(sleep(clock, 100_000));
    expect(events).toEqual([]);
  });

  it("still notices a device that is gone", async () => {
    const { clock, near, far } = slowPair();
    const { events } = watch(near, clock);
    far.cut = true;
    await clock.run(sleep(clock, 100_000));
    expect(events).toEqual(["silent", "closed"]);
  });
});
