import { sum } from "./lists.ts";

export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Stored checkpoints depend on its exact result. */
export function digestBytes(...parts: Uint8Array[]): string {
  let [low, high] = [0x811c9dc5 | 0, sum(parts.map((part) => part.length)) | 0];
  for (const bytes of parts) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = 0; at < bytes.length;) {
      const whole = at + 4 <= bytes.length;
      const word = whole ? view.getInt32(at, true) : bytes[at];
      at += whole ? 4 : 1;
      low = Math.imul(low ^ word, 0x9e3779b1);
      low ^= low >>> 15;
      high = Math.imul(high ^ low, 0x85ebca6b);
      high ^= high >>> 13;
    }
  }
  return [high, low].map((half) => (half >>> 0).toString(16).padStart(8, "0")).join("");
}

export function digestText(text: string): string {
  return digestBytes(new TextEncoder().encode(text));
}
