import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { expect, it } from "vitest";
import { range } from "../../lists.ts";
import { seededRandom, shuffled } from "../../random.ts";
import { planQueues } from "../adaptive/queues.ts";
import { encodingOf } from "../adaptive/slot-requests.ts";
import { sweep } from "../analysis/sweep.ts";
import { decode, targetMatrix } from "../decode.ts";
import { buildCode } from "../schemes/index.ts";
import { decodingGain } from "../schemes/rounding-gain.ts";
import { AdaptiveRound } from "./adaptive-round.ts";
import { EMPTY_MEMORY } from "./policy.ts";

/** Plays a round in which these (seat, shard) pairs are finished one by one, and every request is answered. */
function play(code, finishes) {
  const { design, m } = code;
  const holdings = new Map(design.shardsOf.entries());
  const context = {
    shares: Array(design.shards).fill(1),
    holdings,
    lagging: new Set(),
    deadline: 5000,
    noise: 0,
    memory: EMPTY_MEMORY,
  };
  const round = new AdaptiveRound({ ...code, rescaling: "none" }, context);
  const working = new Map(range(design.seats).map((seat) => [seat, { startedAt: 0, finished: [] }]));
  const [slots, answered] = [[], new Map()];
  const review = (elapsed) => slots.push(...(round.review({ elapsed, working, answered }).requests ?? []));
  finishes.forEach(([seat, shard], at) => {
    working.get(seat).finished.push({ shard, at, ms: 1 });
    review(at);
    for (const { id } of slots) answered.set(id, at);
  });
  review(5000);
  for (const { id } of slots) answered.set(id, 5000);
  const { factors, error } = round.conclude({ elapsed: 5001, working, answered });
  const decoding = new Matrix(slots.map(({ id }) => factors.get(id)));
  return { slots, error, decoding, encoding: encodingOf(slots, m, design.shards) };
}

const pairsOf = ({ design }) => design.shardsOf.flatMap((shards, seat) => shards.map((shard) => [seat, shard]));

it("has an error of m for each shard that nobody finished, in any finishing order", () => {
  const sizes = [fc.integer({ min: 2, max: 20 }), fc.integer({ min: 1, max: 5 }), fc.nat(), fc.nat()];
  const property = fc.property(...sizes, (workers, m, seed, count) => {
    const code = buildCode({ scheme: "adaptive", workers, m });
    const pairs = shuffled(pairsOf(code), seededRandom(seed));
    const finishes = pairs.slice(0, 1 + (count % pairs.length));
    const { slots, error, encoding, decoding } = play(code, finishes);
    const unfinished = code.design.shards - new Set(finishes.map(([, shard]) => shard)).size;
    expect(error).toBe(m * unfinished);
    expect(encoding.mmul(decoding).sub(targetMatrix(code.design.shards, m)).norm() ** 2).toBeCloseTo(error, 8);
    for (const { seat, terms } of slots) for (const { shard } of terms) expect(finishes).toContainEqual([seat, shard]);
  });
  fc.assert(property, { seed: 1 });
});

it.each([7, 31, 200])("does not amplify rounding with %i seats", (workers) => {
  const code = buildCode({ scheme: "adaptive", workers });
  const { encoding, decoding } = play(code, shuffled(pairsOf(code), seededRandom(1)));
  expect(decodingGain(encoding, decoding)).toBeLessThan(1.2);
});

it("puts each shard first on someone's list", () => {
  for (const design of ["bibd:7,3", "bibd:31,6", "circulant:10,3"]) {
    const { shardsOf } = buildCode({ scheme: "adaptive", design }).design;
    const queues = [...planQueues(new Map(shardsOf.entries()), () => 1).queues.values()];
    expect(new Set(queues.map(([first]) => first)).size).toBe(shardsOf.length);
    expect(queues.map((queue) => queue.toSorted((a, b) => a - b))).toEqual(shardsOf);
  }
});

it("has fast seats cover for slow ones early", () => {
  const { shardsOf } = buildCode({ scheme: "adaptive", design: "bibd:7,3" }).design;
  const { queues } = planQueues(new Map(shardsOf.entries()), (seat) => (seat < 3 ? 10 : 1));
  const early = [3, 4, 5, 6].flatMap((seat) => queues.get(seat).slice(0, 2));
  expect(new Set(early)).toEqual(new Set(shardsOf.slice(3).flat()));
});

it("with one vector from each responder, loses a block for each holder short of m", () => {
  const code = buildCode({ scheme: "adaptive", design: "bibd:7,3" });
  const responders = [2, 3, 4, 5, 6];
  expect(decode(code.encoding(seededRandom(1), responders), 2, responders).error).toBeCloseTo(1);
  expect(sweep(code, { stragglers: [0, 2], trials: 5, seed: 1 }).map(({ mean }) => mean)).toEqual([0, 1]);
});
