import { InputError } from "../input-error.ts";
import { range, sum } from "../lists.ts";
import { gaussian, type Random, seededRandom, shuffled } from "../random.ts";
import type { Labels, Rows } from "./dataset.ts";
import { pickRows } from "./rows.ts";

const VALUE_BANDS = 10;

export type Partition = { kind: "iid" | "by-label" } | { kind: "dirichlet"; alpha: number };

/** Cuts rows into shards. Every row lands in exactly one, and none is empty. */
export function partition(rows: Rows, shards: number, how: Partition, seed: number): Rows[] {
  const { labels } = rows;
  if (labels.length < shards) {
    throw new InputError(
      `The data has ${labels.length} training rows, fewer than the ${shards} shards. Use fewer workers or more rows.`,
    );
  }
  const random = seededRandom(seed, "partition");
  const order = shuffled(range(labels.length), random);
  if (how.kind === "by-label") order.sort((a, b) => labels[a] - labels[b]);
  const parts =
    how.kind === "dirichlet"
      ? cutEachClass(order, classesOf(labels), shards, () => dirichlet(shards, how.alpha, random))
      : cut(order, Array<number>(shards).fill(1));
  return parts.map((part) => pickRows(rows, part));
}

/** Consecutive runs, with lengths in proportion to the weights. */
function cut(order: number[], weights: number[]): number[][] {
  const total = sum(weights);
  const edge = (part: number) => Math.round((order.length * sum(weights.slice(0, part))) / total);
  return weights.map((_, part) => order.slice(edge(part), edge(part + 1)));
}

/** A regression's rows count as ten classes of equal size, from its lowest values to its highest. */
function classesOf(labels: Labels): Uint16Array {
  if (labels instanceof Uint16Array) return labels;
  const classes = new Uint16Array(labels.length);
  const rising = range(labels.length).sort((a, b) => labels[a] - labels[b]);
  rising.forEach((row, rank) => (classes[row] = (VALUE_BANDS * rank) / labels.length));
  return classes;
}

function cutEachClass(order: number[], labels: Uint16Array, shards: number, weights: () => number[]): number[][] {
  const byClass: number[][] = [];
  for (const row of order) (byClass[labels[row]] ??= []).push(row);
  const cuts = Object.values(byClass).map((rows) => cut(rows, weights()));
  const parts = range(shards).map((shard) => cuts.flatMap((pieces) => pieces[shard]));
  for (const empty of parts.filter((part) => part.length === 0)) {
    const largest = parts.reduce((a, b) => (b.length > a.length ? b : a));
    empty.push(...largest.splice(-1));
  }
  return parts;
}

/** Proportional to a symmetric Dirichlet draw. Logarithms keep a tiny α from underflowing to all zeros. */
function dirichlet(length: number, alpha: number, random: Random): number[] {
  const logs = range(length).map(() => Math.log(gamma(alpha + 1, random)) + Math.log(1 - random()) / alpha);
  const top = Math.max(...logs);
  return logs.map((log) => (log === top ? 1 : Math.exp(log - top)));
}

/** A gamma draw for a shape of at least 1, by the rejection method of Marsaglia and Tsang. */
function gamma(shape: number, random: Random): number {
  const d = shape - 1 / 3;
  for (;;) {
    const x = gaussian(random);
    const v = (1 + x / Math.sqrt(9 * d)) ** 3;
    if (v > 0 && Math.log(1 - random()) <= x ** 2 / 2 + d * (1 - v + Math.log(v))) return d * v;
  }
}
