import { CodeError } from "../code-error.ts";
import type { CodeOptions } from "../code.ts";
import { MAX_SIZE, requireSeats } from "../designs/design.ts";

const DEFAULT_WORKERS = 7;
const DEFAULT_LOAD = 3;
/** With the default load, the smallest coset design in which no seat holds every shard. */
const DEFAULT_COSET_SHARDS = 4;
/** Below this a shard would be lost with its one holder. */
const LEAST_HOLDERS = 2;

export function namesDesign({ design = "auto" }: CodeOptions): boolean {
  return design !== "auto";
}

/** The options, with `auto` replaced by a coset design. */
export function onCoset(scheme: string, options: CodeOptions, m: number): CodeOptions {
  if (namesDesign(options)) return options;
  const { workers = m * Math.max(DEFAULT_COSET_SHARDS, (options.load ?? 0) + 1) } = options;
  requireWorkers(workers);
  if (workers % m !== 0) {
    throw new CodeError(
      `The ${scheme} scheme needs m seats for each shard, and ${workers} workers are not a multiple of m = ${m}. ` +
        `Try --workers ${nearestMultiples(workers, m)}.`,
    );
  }
  const shards = workers / m;
  const leastLoad = Math.ceil(LEAST_HOLDERS / m);
  const { load = Math.max(leastLoad, Math.min(DEFAULT_LOAD, shards - 1)) } = options;
  requireLoadWithin(scheme, load, leastLoad, shards);
  return { ...options, design: `coset:${shards},${load}` };
}

/** The options, with `auto` replaced by a circulant. Its default load outlasts a straggler if the workers allow it. */
export function onCirculant(scheme: string, options: CodeOptions, m: number): CodeOptions {
  if (namesDesign(options)) return options;
  const { workers = Math.max(DEFAULT_WORKERS, (options.load ?? m + 1) + 1) } = options;
  requireWorkers(workers);
  if (workers < m) {
    throw new CodeError(
      `The ${scheme} scheme needs at least m = ${m} workers, not ${workers}. Try --workers ${m + 1} or --m ${workers}.`,
    );
  }
  const { load = Math.min(workers, Math.max(m + 1, Math.min(DEFAULT_LOAD, workers - 1))) } = options;
  requireLoadWithin(scheme, load, Math.max(m, LEAST_HOLDERS), workers);
  return { ...options, design: `circulant:${workers},${load}` };
}

export function requireWorkers(workers: number): void {
  requireSeats("a design for these workers", workers, `Choose --workers from 2 to ${MAX_SIZE}.`);
}

export function requireLoadWithin(scheme: string, load: number, least: number, shards: number): void {
  if (Number.isInteger(load) && load >= least && load <= shards) return;
  throw new CodeError(
    `With these workers the ${scheme} scheme needs --load from ${least}, so that every shard has enough holders, ` +
      `to ${shards}, which is every shard, not ${load}. Try --load ${load > shards ? shards : least}.`,
  );
}

/** The numbers of seats on either side of `workers` that `step` divides, such as "6 or 9". */
export function nearestMultiples(workers: number, step: number): string {
  const below = workers - (workers % step);
  return [below, below + step].filter((seats) => seats >= 2 && seats <= MAX_SIZE).join(" or ");
}
