import { range } from "../../lists.ts";
import { requireStragglers, requireWhole } from "../checks.ts";
import type { Design } from "../designs/design.ts";

/** For any B on this design, some set of this many stragglers makes Err at least this. */
export function worstCaseLowerBound(design: Design, m: number, stragglers: number): number {
  requireStragglers(design, stragglers);
  requireWhole("m", m, 1, Infinity);
  const { seats, shards, shardsOf } = design;
  const load = Math.max(...shardsOf.map((held) => held.length));
  const losses = range(m).map((spared) => {
    // This many shards can be left with at most `spared` holders, and each then loses its other m − `spared` blocks.
    const starved = Math.min(shards, Math.floor((shards * (stragglers + spared)) / (seats * load)));
    return starved * (m - spared);
  });
  return Math.max(...losses);
}

/**
 * The straggler set that the lower bound's proof constructs, ascending: the holders of the least-held shards. Taken
 * shard by shard, one set serves every u in the proof, and so every m. It reaches the bound; another may do worse.
 */
export function worstStragglers(design: Design, _m: number, stragglers: number): number[] {
  requireStragglers(design, stragglers);
  const holders = design.holdersOf.toSorted((a, b) => a.length - b.length).flat();
  return [...new Set([...holders, ...range(design.seats)])].slice(0, stragglers).sort((a, b) => a - b);
}
