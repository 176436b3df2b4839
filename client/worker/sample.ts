import type { Rows, Task } from "../../shared/data/dataset.ts";
import { concatRows, countByClass, pickRows, widthOf } from "../../shared/data/rows.ts";
import { packedWidth, unpackBins } from "../../shared/data/table/packing.ts";
import { outputCount } from "../../shared/data/task.ts";
import { range, sum } from "../../shared/lists.ts";
import { counted } from "../../shared/wording.ts";

const EXAMPLES = 16;

/** A few rows of a worker's shards, few enough to pass to the page. */
export interface Sample {
  readonly task: Task;
  readonly examples: Rows;
  /** All the rows held, in each class. */
  readonly classCounts: number[];
}

/** The examples are evenly spaced through the shards, so that sorted shards show all their main classes. */
export function sampleOf(shards: readonly Rows[], task: Task): Sample {
  const counts = shards.map((rows) => countByClass(rows, task));
  const classCounts = range(outputCount(task)).map((label) => sum(counts.map((ofShard) => ofShard[label])));
  const total = sum(classCounts);
  const count = Math.min(EXAMPLES, total);
  const chosen = range(count).map((at) => Math.floor(((at + 0.5) * total) / count));
  let end = 0;
  const parts = shards.map((rows) => {
    const start = end;
    end += rows.labels.length;
    const here = chosen.filter((row) => row >= start && row < end).map((row) => row - start);
    return pickRows(rows, here);
  });
  return { task, examples: concatRows(parts.filter((part) => part.labels.length > 0)), classCounts };
}

/** A table's examples in the units and words of the user's file, as far as the task recalls them. */
export function tabulate({ task, examples }: Sample): { header: string[]; rows: string[][] } {
  const [width] = task.shape;
  const columns =
    task.table?.columns ??
    range(width).map((at) => ({ name: `Feature ${at + 1}`, encoding: "number", mean: 0, scale: 1 }) as const);
  const rows = Array.from(examples.labels, (label, row) => {
    let at = row * widthOf(examples);
    const cells = columns.map((column) => {
      if (column.encoding === "number") {
        const number = unscale(examples.features[at++], column);
        return "unit" in column && column.unit ? `${number} ${column.unit}` : number;
      }
      if (column.encoding === "words") {
        const bins = unpackBins(examples.features.subarray(at, (at += packedWidth(column))));
        return `${counted(bins.length, "word")}, hashed`;
      }
      const hot = examples.features.subarray(at, (at += column.categories.length));
      return column.categories[hot.indexOf(1)] ?? "";
    });
    return [task.target ? unscale(label, task.target) : task.classes[label], ...cells];
  });
  return { header: [task.table?.label ?? "Class", ...columns.map(({ name }) => name)], rows };
}

/** Rounds off the error of float32, which is relative to the column's scale and would turn a 0 into 1.2e-7. */
function unscale(feature: number, { mean, scale }: { mean: number; scale: number }): string {
  const decimals = Math.min(20, Math.max(0, 4 - Math.floor(Math.log10(scale))));
  return String(Number((feature * scale + mean).toFixed(decimals)));
}
