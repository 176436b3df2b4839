import { sum } from "../lists.ts";
import { WireError } from "./envelope.ts";

// On an ordered channel only a message's first frame needs a header: the length of the whole message.
// Frames may be joined end to end, so that short messages share one. A header is never split.
const LENGTH_BYTES = 4;
/** Each frame is a sign of life, so one must cross in under a second even when thirty devices share 6 Mbit/s. */
export const FRAME_BYTES = 2 ** 14;
const FIRST_BODY_BYTES = FRAME_BYTES - LENGTH_BYTES;

/** All frames but the first are views of the message, not copies. */
export function toFrames(message: Uint8Array): Uint8Array[] {
  const body = message.subarray(0, FIRST_BODY_BYTES);
  const first = new Uint8Array(LENGTH_BYTES + body.length);
  new DataView(first.buffer).setUint32(0, message.length, true);
  first.set(body, LENGTH_BYTES);
  const frames: Uint8Array[] = [first];
  for (let start = body.length; start < message.length; start += FRAME_BYTES) {
    frames.push(message.subarray(start, start + FRAME_BYTES));
  }
  return frames;
}

export function joinFrames(frames: readonly Uint8Array[]): Uint8Array {
  if (frames.length === 1) return frames[0];
  const joined = new Uint8Array(sum(frames.map(({ length }) => length)));
  let at = 0;
  for (const frame of frames) {
    joined.set(frame, at);
    at += frame.length;
  }
  return joined;
}

/** Puts frames back together. A message shares its buffer with no other, so it can be transferred. */
export class FrameReader {
  private message?: Uint8Array;
  private filled = 0;

  constructor(private readonly maxMessageBytes: number) {}

  get midMessage(): boolean {
    return this.message !== undefined;
  }

  /**
   * Returns the messages that this frame completes.
   * @throws WireError if the frame cannot have come from `toFrames` and `joinFrames`.
   */
  read(frame: Uint8Array): Uint8Array[] {
    const complete: Uint8Array[] = [];
    for (let at = 0; at < frame.length;) {
      if (!this.message) {
        const length = this.declaredLength(frame.subarray(at));
        if (at === 0 && LENGTH_BYTES + length === frame.length) return [frame.subarray(LENGTH_BYTES)];
        this.message = new Uint8Array(length);
        this.filled = 0;
        at += LENGTH_BYTES;
      }
      const body = frame.subarray(at, at + this.message.length - this.filled);
      this.message.set(body, this.filled);
      this.filled += body.length;
      at += body.length;
      if (this.filled < this.message.length) break;
      complete.push(this.message);
      this.message = undefined;
    }
    return complete;
  }

  private declaredLength(first: Uint8Array): number {
    if (first.length < LENGTH_BYTES) throw new WireError("a frame is too short to have a header");
    const length = new DataView(first.buffer, first.byteOffset).getUint32(0, true);
    if (length > this.maxMessageBytes) throw new WireError(`a message of ${length} bytes is too long`);
    return length;
  }
}
