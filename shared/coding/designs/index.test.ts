import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { range } from "../../lists.ts";
import { CodeError } from "../code-error.ts";
import { BLOCK_DESIGNS } from "./block-designs.ts";
import { assignmentMatrix, verifyBiregular, verifyOverlaps } from "./design.ts";
import { buildDesign, describeDesign, DESIGN_EXAMPLES } from "./index.ts";
import { REGULAR_GRAPHS } from "./regular-graphs.ts";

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

  test.each([
    ["bibd:16,4", 20, 5, 1],
    ["bibd:13,3", 26, 6, 1],
    ["bibd:15,3", 35, 7, 1],
    ["bibd:27,13", 27, 13, 6],
    ["bibd:5,2", 10, 4, 1],
  ])("%s has %i shards, load %i and λ = %i", (name, shards, load, lambda) => {
    const assignment = assignmentMatrix(named(name));
    const expected = Matrix.eye(assignment.columns)
      .mul(load - lambda)
      .add(lambda);
    expect(assignment.rows).toBe(shards);
    expect(assignment.gram().sub(expected).norm()).toBe(0);
  });

  test("every design in the catalogue passes its verification", () => {
    for (const { points, blockSize } of BLOCK_DESIGNS) expect(named(`bibd:${points},${blockSize}`).seats).toBe(points);
  });

  test("taken points by blocks, the flags are checked against the transpose", () => {
    const build = (workers) => buildDesign({ design: "bibd:13,3", workers, load: 3 }, 2, { transposeBibd: true });
    expect(assignmentMatrix(build(26))).toEqual(assignmentMatrix(named("bibd:13,3")).transpose());
    expect(build(26).structure).toEqual({ kind: "bibd-transposed", load: 3, replication: 6, lambda: 1 });
    expect(() => build(13)).toThrow(/implies --workers 26/);
  });
});

describe("srg", () => {
  test.each([
    [25, 12, 5, 6],
    [15, 8, 4, 4],
    [16, 6, 2, 2],
    [10, 3, 0, 1],
    [16, 5, 0, 2],
    [16, 10, 6, 6],
    [126, 25, 8, 4],
  ])("(%i, %i, %i, %i) has A² = δI + λA + μ(J − I − A)", (n, degree, lambda, mu) => {
    const adjacency = assignmentMatrix(named(`srg:${n},${degree},${lambda},${mu}`));
    const expected = Matrix.eye(n)
      .mul(degree - mu)
      .add(Matrix.mul(adjacency, lambda - mu))
      .add(mu);
    expect(adjacency.mmul(adjacency).sub(expected).norm()).toBe(0);
  });

  test("every graph in the catalogue passes its verification", () => {
    for (const { parameters } of REGULAR_GRAPHS) expect(named(`srg:${parameters.join()}`).seats).toBe(parameters[0]);
  });
});

describe("biregular", () => {
  test("has the degrees that its name implies", () => {
    const assignment = assignmentMatrix(named("biregular:40,20,3"));
    expect(assignment.sum("column")).toEqual(Array(40).fill(3));
    expect(assignment.sum("row")).toEqual(Array(20).fill(6));
  });

  test("takes the job's seed unless its name carries one", () => {
    const design = buildDesign({ design: "biregular:40,20,3", seed: 5 }, 2);
    expect(design.name).toBe("biregular:40,20,3:5");
    expect(buildDesign({ design: design.name, seed: 6 }, 2)).toEqual(design);
    expect(named("biregular:40,20,3:6").shardsOf).not.toEqual(design.shardsOf);
  });
});

test("every example for the picker builds", () => {
  for (const { name } of DESIGN_EXAMPLES) expect(named(name).name).toContain(name);
});

test("a description gives a range where loads differ", () => {
  expect(describeDesign(named("matrix:110/011"))).toBe(
    "Your own matrix with 3 seats and 2 shards: each seat holds 1 to 2 shards, and each shard has 2 holders.",
  );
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
    [{ workers: 8, load: 1 }, "coset:4,1"],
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
  expect(() => verifyOverlaps(named("circulant:7,3"), "it is balanced", () => 1)).toThrow(/balanced/);
});

test.each([
  [{ design: "bibd:8,3" }, /load would be \(8 − 1\)\/\(3 − 1\).*Try bibd:9,3 or bibd:7,3/],
  [{ design: "bibd:43,7" }, /projective plane of order 6, and 6 is not a prime power. Try bibd:49,7/],
  [{ design: "bibd:36,6" }, /affine plane of order 6/],
  [{ design: "bibd:11,3" }, /11·10\/\(3·2\) blocks/],
  [{ design: "bibd:16,6" }, /8 blocks, and no BIBD has fewer/],
  [{ design: "bibd:43,3" }, /301 shards.*Try bibd:39,3/],
  [{ design: "bibd:15,7" }, /prime power and 3 mod 4/],
  [{ design: "bibd:25,4" }, /may exist/],
  [{ design: "srg:10,3,1,1" }, /they are 6 and 3. Try .*srg:10,3,0,1/],
  [{ design: "srg:7,3,0,2" }, /whole multiplicities/],
  [{ design: "srg:5,4,3,0" }, /neither empty nor complete/],
  [{ design: "srg:50,7,0,1" }, /passes the counting conditions/],
  [{ design: "biregular:40,21,3" }, /120\/21 holders.*Try biregular:40,20,3/],
  [{ design: "biregular:40,0,0" }, /1 to 256 shards/],
  [{ design: "biregular:4,2,3" }, /load must be from 1/],
  [{ design: "biregular:4,2,1:1,2" }, /one seed/],
  [{ design: "file:a.csv" }, /Only the command line/],
  [{ design: "matrix:11/1x" }, /row 2, column 2 is "x"/],
  [{ design: "matrix:11/01", workers: 3 }, /The matrix implies --workers 2/],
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
  [{ load: 1 }, /at least twice.*Try --load 2/],
  [{ workers: 4, load: 9 }, /Try --load 4/],
])("refuses %j with the cause and a remedy", (options, message) => {
  expect(() => buildDesign(options, 2)).toThrow(CodeError);
  expect(() => buildDesign(options, 2)).toThrow(message);
});
