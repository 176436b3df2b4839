import { isRestart, MARKER } from "./jpeg-segments.ts";

export const LONGEST_CODE = 16;
export const DAMAGED = "it is damaged or cut";

/** For every 16 bits, the length of the code that they begin with × 256 + its symbol. Zero where no code fits. */
export type HuffmanTable = Uint16Array;

/** @param definition How many codes there are of each length, and then their symbols. */
export function huffmanTable(definition: Uint8Array): HuffmanTable {
  const table = new Uint16Array(2 ** LONGEST_CODE);
  let [filled, symbolAt] = [0, LONGEST_CODE];
  for (let length = 1; length <= LONGEST_CODE; length++) {
    const span = 2 ** (LONGEST_CODE - length);
    for (let code = 0; code < definition[length - 1]; code++, filled += span) {
      table.fill((length << 8) | definition[symbolAt++], filled, filled + span);
    }
  }
  return table;
}

/** Reads a scan's coded data, and throws rather than read past its end. */
export class BitReader {
  private buffer = 0;
  private buffered = 0;
  /** How many of the buffered bits are zeros that stand in for what lies beyond the data. */
  private padding = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private at: number,
  ) {}

  symbol(table: HuffmanTable): number {
    const entry = table[this.peek()];
    if (entry === 0) throw new Error(DAMAGED);
    this.drop(entry >> 8);
    return entry & 0xff;
  }

  bits(count: number): number {
    const value = this.peek() >> (LONGEST_CODE - count);
    this.drop(count);
    return value;
  }

  /** The lower half of a length's values stands for the negative ones. */
  signed(length: number): number {
    if (length > LONGEST_CODE) throw new Error(DAMAGED);
    const value = this.bits(length);
    return 2 * value < 1 << length ? value + 1 - (1 << length) : value;
  }

  /** Moves past the restart marker that must come next. */
  restart(): void {
    while (this.bytes[this.at] === MARKER && this.bytes[this.at + 1] === MARKER) this.at++;
    if (this.bytes[this.at] !== MARKER || !isRestart(this.bytes[this.at + 1])) throw new Error(DAMAGED);
    this.at += 2;
    this.buffered = this.padding = 0;
  }

  private peek(): number {
    for (; this.buffered < LONGEST_CODE; this.buffered += 8) this.buffer = (this.buffer << 8) | this.nextByte();
    return (this.buffer >> (this.buffered - LONGEST_CODE)) & 0xffff;
  }

  private drop(count: number): void {
    this.buffered -= count;
    if (this.buffered < this.padding) throw new Error(DAMAGED);
  }

  /** In coded data, a zero follows each byte that would otherwise begin a marker. */
  private nextByte(): number {
    const { bytes, at } = this;
    if (at >= bytes.length || (bytes[at] === MARKER && bytes[at + 1] !== 0)) {
      this.padding += 8;
      return 0;
    }
    this.at += bytes[at] === MARKER ? 2 : 1;
    return bytes[at];
  }
}
