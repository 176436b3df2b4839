import { expect, test } from "vitest";
import { range } from "../../lists.ts";
import { seededRandom, shuffled } from "../../random.ts";
import { decode, isExact } from "../decode.ts";
import { buildCode } from "./index.ts";

function subsets(size, count) {
  if (count === 0) return [[]];
  return range(size).flatMap((last) => subsets(last, count - 1).map((rest) => [...rest, last]));
}

function worstError(code, responderSets) {
  const encoding = code.encoding(seededRandom(1));
  return Math.max(...responderSets.map((responders) => decode(encoding, code.m, responders).error));
}

test.each([
  [{ scheme: "fractional", workers: 9, load: 3 }, 2],
  [{ scheme: "cyclic", workers: 9, load: 4 }, 3],
  [{ scheme: "polynomial", workers: 9, load: 5, m: 3 }, 2],
  [{ scheme: "polynomial", design: "coset:4,2" }, 2],
])("%j is exact without any %i seats, and no more", (options, tolerance) => {
  const code = buildCode(options);
  const { seats } = code.design;
  expect(code.tolerance).toBe(tolerance);
  expect(worstError(code, subsets(seats, seats - tolerance))).toSatisfy(isExact);
  expect(worstError(code, subsets(seats, seats - tolerance - 1))).toBeGreaterThan(0.5);
});

test("polynomial on the 31-seat plane is exact with 4 stragglers, and far off with 5", () => {
  const code = buildCode({ scheme: "polynomial", design: "bibd:31,6" });
  const random = seededRandom("stragglers");
  const without = (stragglers) => range(300).map(() => shuffled(range(31), random).slice(stragglers));
  expect(worstError(code, without(4))).toBeLessThan(1e-9);
  expect(worstError(code, without(5))).toBeGreaterThan(20);
});

test("fractional groups neighbouring seats", () => {
  expect(buildCode({ scheme: "fractional", workers: 4 }).design.shardsOf).toEqual([
    [0, 1],
    [0, 1],
    [2, 3],
    [2, 3],
  ]);
});
