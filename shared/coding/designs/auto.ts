import { CodeError } from "../code-error.ts";
import type { CodeOptions } from "../code.ts";
import { MAX_SIZE, requireSeats } from "./design.ts";
import { PROJECTIVE_PLANES } from "./projective-plane.ts";

const DEFAULT_WORKERS = 7;
const DEFAULT_LOAD = 3;
/** Below this some shard could have a single holder, and be lost with it. */
const LEAST_LOAD = 2;

/** The name of a design that seats every worker and gives every shard at least two holders. */
export function chooseDesign({ workers = DEFAULT_WORKERS, load: askedLoad }: CodeOptions, m: number): string {
  requireSeats("a design for these workers", workers, `Choose --workers from 2 to ${MAX_SIZE}.`);
  const load = askedLoad ?? (workers > DEFAULT_LOAD ? DEFAULT_LOAD : LEAST_LOAD);
  // With one shard to a seat, the seats must form equal groups that share a shard.
  if (load === 1 && workers % Math.max(m, 2) === 0) {
    return m > 1 ? `coset:${workers / m},1` : `biregular:${workers},${workers / 2},1`;
  }
  if (!Number.isInteger(load) || load < LEAST_LOAD || load > workers) {
    throw new CodeError(
      `With ${workers} workers and m = ${m}, --load must be from ${LEAST_LOAD}, so that all shards are held equally often and at least twice, ` +
        `to ${workers}, which is every shard. Try --load ${load > workers ? workers : LEAST_LOAD}.`,
    );
  }
  // A coset design is exact when nobody straggles, but has only workers / m shards, and no seat should hold them all.
  if (m > 1 && workers % m === 0 && workers / m > load) return `coset:${workers / m},${load}`;
  // Of the rest a plane has the paper's bounds. A ring fits any size, and errs less than one with scattered offsets.
  const isPlane = PROJECTIVE_PLANES.some(({ points, blockSize }) => points === workers && blockSize === load);
  return `${isPlane ? "bibd" : "circulant"}:${workers},${load}`;
}
