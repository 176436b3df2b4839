import { range } from "../lists.ts";

/** Which of a shard's rows a worker has, as a bit for each. */
export class RowSet {
  readonly bits: Uint8Array;
  count = 0;

  constructor(readonly size: number) {
    this.bits = new Uint8Array(Math.ceil(size / 8));
  }

  get complete(): boolean {
    return this.count === this.size;
  }

  get rows(): number[] {
    return range(this.size).filter((row) => this.has(row));
  }

  has(row: number): boolean {
    return isSet(this.bits, row);
  }

  add(row: number): void {
    if (this.has(row)) return;
    this.bits[row >> 3] |= 1 << (row & 7);
    this.count++;
  }

  fill(): void {
    for (let row = 0; row < this.size; row++) this.add(row);
  }

  /** Adds the rows of another set's bits. */
  addAll(bits: Uint8Array): void {
    for (let row = 0; row < this.size; row++) if (isSet(bits, row)) this.add(row);
  }
}

function isSet(bits: Uint8Array, row: number): boolean {
  return (bits[row >> 3] & (1 << (row & 7))) !== 0;
}
