import { sum } from "../../../shared/lists.ts";

/** Hues this far apart stay distinct from their neighbours, however many there are. */
const GOLDEN_ANGLE = 137.5;
const MOST_NAMED = 3;
/** A shard is named after the classes that make up this much of it. */
const BULK = 0.9;

export function classColour(index: number): string {
  return `oklch(0.7 0.13 ${(250 + index * GOLDEN_ANGLE) % 360})`;
}

/** A CSS background with a band for each class, as high as its share of the rows. */
export function classBands(rows: readonly number[]): string {
  const total = sum(rows);
  let reached = 0;
  const bands = rows.flatMap((count, index) =>
    count > 0 ? `${classColour(index)} 0 ${(100 * (reached += count)) / total}%` : [],
  );
  return `linear-gradient(${bands.join()})`;
}

/** The few classes that a shard mostly holds, or one word if it is a mixture or its owner does not say. */
export function mainClasses(rows: readonly number[], names: readonly string[]): string[] {
  if (rows.length < names.length) return ["?"];
  let wanted = BULK * sum(rows);
  const main = new Set<number>();
  for (const [index, count] of [...rows.entries()].sort(([, a], [, b]) => b - a)) {
    if (wanted > 0) main.add(index);
    wanted -= count;
  }
  if (main.size === names.length || main.size > MOST_NAMED) return [rows.every((count) => count > 0) ? "all" : "mix"];
  return names.filter((_, index) => main.has(index));
}
