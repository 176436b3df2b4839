import { sum } from "../lists.ts";

/** Deflate expands about a thousandfold at most, so a step yields no more than some megabytes. */
const STEP_BYTES = 2 ** 14;

/** Feeds one of fflate's streams in steps, so that its listener can stop an outsized result by throwing. */
export function pushInSteps(stream: { push(chunk: Uint8Array): void }, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; at += STEP_BYTES) stream.push(bytes.subarray(at, at + STEP_BYTES));
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(sum(parts.map((part) => part.length)));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
