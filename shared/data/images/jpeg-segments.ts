export const MARKER = 0xff;
export const BASELINE_FRAME = 0xc0;
export const EXTENDED_FRAME = 0xc1;
export const PROGRESSIVE_FRAME = 0xc2;
export const HUFFMAN_TABLES = 0xc4;
export const END_OF_IMAGE = 0xd9;
export const START_OF_SCAN = 0xda;
export const QUANTISATION_TABLES = 0xdb;
export const RESTART_INTERVAL = 0xdd;
export const APP1 = 0xe1;

export interface Segment {
  readonly marker: number;
  readonly body: Uint8Array;
  /** The offset in the file at which it ends, and a scan's coded data begins. */
  readonly end: number;
}

/** Up to and including the end of the image, if the file has one. */
export function* segments(bytes: Uint8Array): Generator<Segment> {
  for (let at = bytes.indexOf(MARKER, 2); at >= 0 && at + 2 <= bytes.length; at = bytes.indexOf(MARKER, at)) {
    const marker = bytes[at + 1];
    // Padding, or part of a scan's coded data.
    if (marker === MARKER || marker === 0 || isRestart(marker)) {
      at++;
      continue;
    }
    const end = at + 2 + (marker === END_OF_IMAGE ? 0 : viewOf(bytes).getUint16(at + 2));
    yield { marker, body: bytes.subarray(at + 4, end), end };
    if (marker === END_OF_IMAGE) return;
    at = end;
  }
}

/** Those before the pixels. */
export function headerSegments(bytes: Uint8Array): Segment[] {
  const found = [];
  for (const segment of segments(bytes)) {
    if (segment.marker === START_OF_SCAN) break;
    found.push(segment);
  }
  return found;
}

export function isRestart(marker: number): boolean {
  return marker >= 0xd0 && marker <= 0xd7;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
