import { range } from "../../lists.ts";
import type { Dataset, DataSummary } from "../dataset.ts";

const COLOURS = ["red", "green", "blue"];

/** Of a set of images. */
export function summarise({ task, train, test }: Dataset, warnings: string[]): DataSummary {
  const counts = task.classes.map(() => 0);
  for (const { labels } of [train, test]) for (const label of labels) counts[label]++;
  return {
    rows: train.labels.length + test.labels.length,
    features: task.extractor ? range(task.shape[0]).map((at) => `feature ${at}`) : pixelNames(task.shape),
    classes: Object.fromEntries(task.classes.map((name, label) => [name, counts[label]])),
    missing: 0,
    warnings,
  };
}

/** By row and column, from 0. */
function pixelNames([height, width, channels]: readonly number[]): string[] {
  const suffixes = range(channels).map((channel) => (channels === 1 ? "" : ` ${COLOURS[channel] ?? channel}`));
  const pixels = range(height * width).map((pixel) => `pixel ${Math.floor(pixel / width)},${pixel % width}`);
  return pixels.flatMap((pixel) => suffixes.map((suffix) => pixel + suffix));
}
