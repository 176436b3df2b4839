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
  if (!Number.isInteger(load) || load < LEAST_LOAD || load > workers) {
    throw new CodeError(
      `With ${workers} workers --load must be from ${LEAST_LOAD}, so that every shard is held twice, ` +
        `to ${workers}, which is every shard. Try --load ${load > workers ? workers : LEAST_LOAD}.`,
    );
  }
  // A coset design is exact when nobody straggles, but has only workers / m shards, and no seat should hold them all.
  if (m > 1 && workers % m === 0 && workers / m > load) return `coset:${workers / m},${load}`;
  const isPlane = PROJECTIVE_PLANES.some(({ points, blockSize }) => points === workers && blockSize === load);
  return `${isPlane ? "bibd" : "circulant"}:${workers},${load}`;
}
