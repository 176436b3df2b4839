import { WireError } from "./envelope.ts";

// On an ordered channel only a message's first frame needs a header: the length of the whole message.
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

/** Puts frames back together. A message shares its buffer with no other, so it can be transferred. */
export class FrameReader {
  private message?: Uint8Array;
  private filled = 0;

  constructor(private readonly maxMessageBytes: number) {}

  get midMessage(): boolean {
    return this.message !== undefined;
  }

  /**
   * Returns the message that this frame completes, if it completes one.
   * @throws WireError if the frame cannot have come from `toFrames`.
   */
  read(frame: Uint8Array): Uint8Array | undefined {
    const body = this.message ? frame : frame.subarray(LENGTH_BYTES);
    if (!this.message && this.declaredLength(frame) === body.length) return body;
    const message = (this.message ??= new Uint8Array(this.declaredLength(frame)));
    if (this.filled + body.length > message.length) throw new WireError("a message is longer than it declared");
    message.set(body, this.filled);
    this.filled += body.length;
    if (this.filled < message.length) return undefined;
    this.message = undefined;
    this.filled = 0;
    return message;
  }

  private declaredLength(first: Uint8Array): number {
    if (first.length < LENGTH_BYTES) throw new WireError("a frame is too short to have a header");
    const length = new DataView(first.buffer, first.byteOffset).getUint32(0, true);
    if (length > this.maxMessageBytes) throw new WireError(`a message of ${length} bytes is too long`);
    return length;
  }
}
