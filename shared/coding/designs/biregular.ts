import { range } from "../../lists.ts";
import { type Random, randomIndex, seededRandom } from "../../random.ts";
import { CodeError } from "../code-error.ts";
import { assignment, type Design, type Family, MAX_SIZE, requireSeats, verifyBiregular } from "./design.ts";
import { nearest } from "./nearest.ts";

/** Enough that next to no edge of a sparse graph stays where it began. */
const SWAPS_PER_EDGE = 10;

/** A random graph in which all seats hold equally many shards, and all shards have equally many holders. */
export const biregular: Family = {
  usage: "biregular:N,K,LOAD or biregular:N,K,LOAD:SEED (such as biregular:40,20,3)",
  arity: 3,
  takesList: true,
  build([seats, shards, load], { seed: jobSeed, list = [jobSeed] }) {
    const stem = `biregular:${seats},${shards},${load}`;
    requireSeats(stem, seats, `Choose N from 2 to ${MAX_SIZE}.`);
    const problem = obstacle(seats, shards, load);
    if (problem) {
      const advice = nearest("biregular", workable(seats), [seats, shards, load]);
      throw new CodeError(`Cannot build ${stem}: ${problem}. Try ${advice}.`);
    }
    const [seed] = list;
    if (list.length > 1) throw new CodeError(`${stem} takes one seed, not ${list.length}. Try ${stem}:${seed}.`);
    const replication = (seats * load) / shards;
    const design: Design = {
      name: `${stem}:${seed}`,
      ...assignment(shards, deal(seats, shards, load, seededRandom(seed, stem))),
      structure: { kind: "biregular", load, replication },
    };
    verifyBiregular(design, load, replication);
    return design;
  },
};

/** Deals the shards out in order, then has random seats swap shards, which keeps every degree as it is. */
function deal(seats: number, shards: number, load: number, random: Random): number[][] {
  const hands = range(seats).map((seat) => range(load).map((place) => (seat * load + place) % shards));
  for (let swap = 0; swap < SWAPS_PER_EDGE * seats * load; swap++) {
    const [mine, yours] = [hands[randomIndex(random, seats)], hands[randomIndex(random, seats)]];
    const [given, taken] = [randomIndex(random, load), randomIndex(random, load)];
    if (mine.includes(yours[taken]) || yours.includes(mine[given])) continue;
    [mine[given], yours[taken]] = [yours[taken], mine[given]];
  }
  return hands;
}

function obstacle(seats: number, shards: number, load: number): string | undefined {
  if (shards < 1 || shards > MAX_SIZE) return `a design has 1 to ${MAX_SIZE} shards`;
  if (load < 1 || load > shards) return `the load must be from 1 to the number of shards, ${shards}`;
  if ((seats * load) % shards === 0) return undefined;
  return `each shard would have N·LOAD/K = ${seats * load}/${shards} holders, which is not a whole number`;
}

/** All parameters that keep this many seats. */
function workable(seats: number): number[][] {
  return range(MAX_SIZE + 1).flatMap((shards) =>
    range(shards + 1)
      .filter((load) => load > 0 && (seats * load) % shards === 0)
      .map((load) => [seats, shards, load]),
  );
}
