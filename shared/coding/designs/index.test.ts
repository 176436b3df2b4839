import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { CodeError } from "../code-error.ts";
import { range } from "../lists.ts";
import { assignmentMatrix, verifyBiregular } from "./design.ts";
import { buildDesign } from "./index.ts";

const named = (design, m = 2) => buildDesign({ design }, m);

describe("bibd", () => {
  test.each([1, 2, 3, 4, 5, 7, 8, 9, 11, 13])("the plane of order %i has AᵀA = qI + J", (order) => {
    const points = order ** 2 + order + 1;
    const gram = assignmentMatrix(named(`bibd:${points},${order + 1}`)).gram();
    expect(gram.sub(Matrix.eye(points, points, order).add(1)).norm()).toBe(0);
  });

  test("the Fano plane is the shifts of {0, 1, 3}", () => {
    expect(named("bibd:7,3").shardsOf).toEqual(range(7).map((seat) => [0, 1, 3].map((d) => (seat + d) % 7).sort()));
  });
});

describe("coset", () => {
  test("shard i is held by the seats in the cosets of i + B", () => {
    expect(named("coset:5,2:0,1", 3).holdersOf[2]).toEqual([2, 3, 7, 8, 12, 13]);
  });

  test("the paper's generating set has κ = 110.493, and the search finds a better one", () => {
    expect(named("coset:27,5:0,1,4,9,15").structure.condition).toBeCloseTo(110.493, 3);
    expect(named("coset:27,5").structure.condition).toBeLessThan(110);
  });

  test("a singular circulant has no finite condition number", () => {
    expect(named("coset:4,2:0,1").structure.condition).toBe(Infinity);
  });
});

describe("auto", () => {
  test.each([
    [{}, "bibd:7,3"],
    [{ workers: 2 }, "circulant:2,2"],
    [{ workers: 8 }, "coset:4,3"],
    [{ workers: 9 }, "circulant:9,3"],
    [{ workers: 13, load: 4 }, "bibd:13,4"],
  ])("given %j chooses %s", (options, name) => {
    expect(buildDesign(options, 2).name).toContain(name);
  });

  test("uses every worker, holds every shard twice, and gives a name that builds the design again", () => {
    const sizes = fc.tuple(fc.integer({ min: 2, max: 256 }), fc.integer({ min: 1, max: 4 }));
    const property = fc.property(sizes, fc.option(fc.integer({ min: 2, max: 8 })), ([workers, m], load) => {
      const design = buildDesign({ workers, load: load ? Math.min(load, workers) : undefined }, m);
      expect(design.shardsOf.filter((held) => held.length > 0)).toHaveLength(workers);
      expect(design.holdersOf.every((holders) => holders.length >= 2)).toBe(true);
      expect(named(design.name, m)).toEqual(design);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

test("verification catches a design that breaks its definition", () => {
  const design = named("circulant:3,2");
  expect(() => verifyBiregular({ ...design, shardsOf: design.shardsOf.with(0, [0, 0]) }, 2, 2)).toThrow(/holds 2/);
});

test.each([
  [{ design: "bibd:8,3" }, /has 2² \+ 2 \+ 1 = 7 points. Try bibd:7,3/],
  [{ design: "bibd:43,7" }, /6 is not a prime power. Try bibd:57,8 or bibd:31,6/],
  [{ design: "bibd:273,17" }, /at most 256 seats. Try bibd:183,14/],
  [{ design: "bibd:7,0" }, /at least 2 points/],
  [{ design: "circulant:999999999999,3" }, /2 to 256 seats/],
  [{ design: "circulant:4,5" }, /Try circulant:4,4/],
  [{ design: "coset:200,3" }, /K from 1 to 128/],
  [{ design: "coset:4,0" }, /Try coset:4,1/],
  [{ design: "coset:5,2:1,1" }, /2 different numbers from 0 to 4/],
  [{ design: "coset:5,2:0,5" }, /2 different numbers from 0 to 4/],
  [{ design: "bibd" }, /Write bibd:POINTS,BLOCKSIZE/],
  [{ design: "bibd:7,3:1" }, /Write bibd:POINTS,BLOCKSIZE/],
  [{ design: "circulant:7.5,-3" }, /whole numbers/],
  [{ design: "constructor:1" }, /no design named.*Use auto, bibd/],
  [{ design: "bibd:7,3", workers: 8 }, /implies --workers 7, not 8/],
  [{ design: "bibd:7,3", load: 2 }, /implies --load 3, not 2/],
  [{ workers: 1 }, /--workers from 2 to 256/],
  [{ load: 1 }, /held twice.*Try --load 2/],
  [{ workers: 4, load: 9 }, /Try --load 4/],
])("refuses %j with the cause and a remedy", (options, message) => {
  expect(() => buildDesign(options, 2)).toThrow(CodeError);
  expect(() => buildDesign(options, 2)).toThrow(message);
});
