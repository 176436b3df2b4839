import type { Rows } from "../../data/dataset.ts";
import { blankLabels, digestRows, pickRows, widthOf } from "../../data/rows.ts";
import { WireError } from "../../wire/envelope.ts";
import { RowSet } from "../row-set.ts";
import { isAlias } from "../source-shard.ts";

/** A view of the rows is made anew once they have grown by this factor. */
const GROWTH = 1.25;

/** Some of a shard's rows, with their numbers in it. Without numbers, they are all of it, in order. */
export interface ShardPart extends Rows {
  readonly numbers?: ArrayLike<number>;
}

/** A shard as far as it has arrived. Each row lies in its own place, and the rest are blank. */
export class PartialShard {
  readonly present: RowSet;
  rows?: Rows;
  private view?: Rows;

  constructor(
    readonly digest: string,
    size: number,
  ) {
    this.present = new RowSet(size);
  }

  /** The rows that are here, for showing. It may be a little behind. */
  get arrived(): Rows | undefined {
    const { rows, present, view } = this;
    if (!rows || present.complete) return rows;
    if (!view || present.count >= GROWTH * view.labels.length) this.view = pickRows(rows, present.rows);
    return this.view;
  }

  /** The rows that are here, for storing. */
  get part(): ShardPart | undefined {
    if (!this.rows || this.present.complete) return this.rows;
    const numbers = this.present.rows;
    return { ...pickRows(this.rows, numbers), numbers: Uint32Array.from(numbers) };
  }

  /** @throws WireError if the rows do not fit, or complete a shard that is not the one announced. */
  add(part: ShardPart): void {
    const { present } = this;
    const { features, labels, numbers } = part;
    if (present.complete) return;
    if (labels.length !== (numbers?.length ?? present.size))
      throw new WireError("a piece of a shard has the wrong length");
    if (numbers) this.scatter(part, numbers);
    else {
      this.rows = { features, labels };
      present.fill();
    }
    if (!this.rows || !present.complete) return;
    this.view = undefined;
    if (!isAlias(this.digest) && digestRows(this.rows) !== this.digest) throw new WireError("a shard arrived damaged");
  }

  private scatter(part: Rows, numbers: ArrayLike<number>): void {
    const { size } = this.present;
    const width = widthOf(part);
    const Features = part.features instanceof Uint8Array ? Uint8Array : Float32Array;
    const { features, labels } = (this.rows ??= {
      features: new Features(size * width),
      labels: blankLabels(part.labels, size),
    });
    part.labels.forEach((label, at) => {
      const row = numbers[at];
      if (row >= size) throw new WireError("a piece names a row that its shard does not have");
      features.set(part.features.subarray(at * width, (at + 1) * width), row * width);
      labels[row] = label;
      this.present.add(row);
    });
  }
}
