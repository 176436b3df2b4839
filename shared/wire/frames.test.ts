import fc from "fast-check";
import { expect, it } from "vitest";
import { WireError } from "./envelope.ts";
import { FRAME_BYTES, FrameReader, toFrames } from "./frames.ts";

it("reads back a message from frames of bounded size, at every length near a frame's edge", () => {
  const reader = new FrameReader(3 * FRAME_BYTES);
  for (const edge of [5, FRAME_BYTES, 2 * FRAME_BYTES]) {
    for (let length = edge - 5; length <= edge + 1; length++) {
      const message = new Uint8Array(length).map((_, index) => index % 251);
      const frames = toFrames(message);
      expect(frames.every((frame) => frame.length <= FRAME_BYTES)).toBe(true);
      const read = frames.flatMap((frame) => reader.read(frame));
      expect(read.map((bytes) => Buffer.compare(bytes, message))).toEqual([0]);
    }
  }
});

it("reads the messages of a shared frame into buffers of their own", () => {
  const read = new FrameReader(8).read(Buffer.from([1, 0, 0, 0, 7, 0, 0, 0, 0, 2, 0, 0, 0, 8, 9]));
  expect(read.map(({ buffer }) => [...new Uint8Array(buffer)])).toEqual([[7], [], [8, 9]]);
});

it.each([
  ["a cut header", [1, 0]],
  ["a length over the limit", [9, 0, 0, 0]],
  ["a cut header after a whole message", [1, 0, 0, 0, 7, 7]],
])("refuses %s", (_, frame) => {
  expect(() => new FrameReader(8).read(Uint8Array.from(frame))).toThrow(WireError);
});

it("meets garbage with a WireError or a message within the limit", () => {
  const frames = fc.array(fc.uint8Array({ max: 3, maxLength: 8 }));
  const property = fc.property(frames, (garbage) => {
    const reader = new FrameReader(600);
    try {
      return garbage.every((frame) => reader.read(frame).every(({ length }) => length <= 600));
    } catch (error) {
      return error instanceof WireError;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
