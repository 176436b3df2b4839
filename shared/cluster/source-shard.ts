import type { Rows } from "../data/dataset.ts";
import { digestRows, pickRows } from "../data/rows.ts";
import { range } from "../lists.ts";
import { drawKey } from "../trust/keys.ts";
import { seal } from "../wire/envelope.ts";
import { packRows } from "./packed-rows.ts";
import { MAX_PIECE_ROWS, type Message, PIECE_BYTES } from "./protocol.ts";

/** Holders are sent the same rows at about the same time, so the latest pieces are kept. */
const KEPT_PIECES = 16;

const ALIAS = "~";
const ALIAS_LENGTH = 32;

export function isAlias(digest: string): boolean {
  return digest.startsWith(ALIAS);
}

/** A shard where it comes from, which cuts any of its rows into compressed pieces. */
export class SourceShard {
  readonly digest: string;
  readonly size: number;
  private readonly sealed = new Map<string, Uint8Array>();

  /** @param isSecret Gives it a random name in place of its digest, by which a guess at its rows could be checked. */
  constructor(
    readonly rows: Rows,
    readonly isSecret = false,
  ) {
    this.digest = isSecret ? ALIAS + drawKey().slice(0, ALIAS_LENGTH) : digestRows(rows);
    this.size = rows.labels.length;
  }

  *pieces(wanted: readonly number[] = range(this.size)): Generator<{ sealed: Uint8Array; rows: readonly number[] }> {
    const fitting = Math.floor((PIECE_BYTES * this.size) / this.rows.features.byteLength);
    const step = Math.max(1, Math.min(MAX_PIECE_ROWS, fitting));
    for (let first = 0; first < wanted.length; first += step) {
      const rows = wanted.slice(first, first + step);
      yield { sealed: this.seal(rows), rows };
    }
  }

  private seal(rows: number[]): Uint8Array {
    const key = rows.join();
    const known = this.sealed.get(key);
    if (known) return known;
    const piece: Message<"piece"> = {
      type: "piece",
      digest: this.digest,
      rows,
      payload: packRows(pickRows(this.rows, rows)),
    };
    const sealed = seal(piece);
    this.sealed.set(key, sealed);
    const [oldest] = this.sealed.keys();
    if (this.sealed.size > KEPT_PIECES) this.sealed.delete(oldest);
    return sealed;
  }
}
