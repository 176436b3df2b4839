import type { Rows } from "../data/dataset.ts";
import { digestRows, sliceRows } from "../data/rows.ts";
import { seal } from "../wire/envelope.ts";
import { packRows } from "./packed-rows.ts";
import type { Message } from "./protocol.ts";

/** Before compression. Small enough that a heartbeat or a round never waits long behind a piece. */
const PIECE_BYTES = 400_000;

/** A shard at its source. It is compressed piece by piece as it is first sent, and once for all its holders. */
export class SourceShard {
  readonly digest: string;
  readonly size: number;
  private readonly sealed = new Map<number, Uint8Array>();

  constructor(readonly rows: Rows) {
    this.digest = digestRows(rows);
    this.size = rows.labels.length;
  }

  countClasses(classes: number): number[] {
    const counts = Array<number>(classes).fill(0);
    for (const label of this.rows.labels) counts[label]++;
    return counts;
  }

  *pieces(): Generator<{ sealed: Uint8Array; rows: number }> {
    const step = Math.max(1, Math.floor((PIECE_BYTES * this.size) / this.rows.features.byteLength));
    for (let firstRow = 0; firstRow < this.size; firstRow += step) {
      const end = Math.min(firstRow + step, this.size);
      const sealed = this.sealed.get(firstRow) ?? this.sealPiece(firstRow, end);
      this.sealed.set(firstRow, sealed);
      yield { sealed, rows: end - firstRow };
    }
  }

  private sealPiece(firstRow: number, end: number): Uint8Array {
    const payload = packRows(sliceRows(this.rows, firstRow, end));
    const piece: Message<"piece"> = { type: "piece", digest: this.digest, firstRow, payload };
    return seal(piece);
  }
}
