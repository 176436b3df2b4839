import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { packDataset, packRows, unpackDataset, unpackRows } from "../cluster/packed-rows.ts";
import { range } from "../lists.ts";
import { minibatch } from "./batch.ts";
import { partition } from "./partition.ts";
import { concatRows, digestRows } from "./rows.ts";

/** Each row's one feature is its number. */
const numbered = (count) => ({
  features: Float32Array.from(range(count)),
  labels: Uint16Array.from(range(count), (row) => row % 5),
});
const pixels = { features: Uint8Array.of(0, 255, 51, 4, 5, 6), labels: Uint16Array.of(1, 300) };

describe("partition", () => {
  it("puts every row in exactly one shard and leaves none empty", () => {
    const how = fc.constantFrom(
      { kind: "iid" },
      { kind: "by-label" },
      ...[1e-6, 0.5, 50].map((alpha) => ({ kind: "dirichlet", alpha })),
    );
    const property = fc.property(
      fc.integer({ min: 1, max: 30 }),
      fc.nat(200),
      how,
      fc.nat(),
      (shards, spare, how, seed) => {
        const parts = partition(numbered(shards + spare), shards, how, seed);
        expect(parts.every((part) => part.labels.length > 0)).toBe(true);
        expect(concatRows(parts).features.sort()).toEqual(numbered(shards + spare).features);
      },
    );
    fc.assert(property, { seed: 1 });
  });

  it("cuts rows sorted by label into equal shards", () => {
    const parts = partition(numbered(10), 5, { kind: "by-label" }, 1);
    expect(parts.map((part) => [...part.labels])).toEqual(range(5).map((label) => [label, label]));
  });

  it("refuses fewer rows than shards", () => {
    expect(() => partition(numbered(3), 7, { kind: "iid" }, 1)).toThrow(/3 training rows, fewer than the 7 shards/);
  });
});

describe("minibatch", () => {
  const draw = { seed: 1, round: 2, shard: 3 };

  it("draws different rows, the same on every holder and afresh each round", () => {
    const { inputs } = minibatch(numbered(40), 32, draw);
    expect(new Set(inputs).size).toBe(32);
    expect(minibatch(numbered(40), 32, draw).inputs).toEqual(inputs);
    expect(minibatch(numbered(40), 32, { ...draw, round: 3 }).inputs).not.toEqual(inputs);
  });

  it("scales pixels by 1/255", () => {
    expect(minibatch(pixels, 32, draw).inputs.slice(0, 3)).toEqual(Float32Array.of(0, 1, 0.2));
  });
});

describe("packing", () => {
  it.each([pixels, numbered(33)])("gives back the same rows", (rows) => {
    expect(unpackRows(packRows(rows))).toEqual(rows);
    const dataset = { name: "x", task: { shape: [1], classes: ["a"] }, train: rows, test: rows };
    expect(unpackDataset(packDataset(dataset))).toEqual(dataset);
  });

  it("refuses cut rows", () => {
    expect(() => unpackRows(packRows(numbered(500)).slice(0, -50))).toThrow(/damaged/);
  });

  it("names rows differently when one value differs", () => {
    expect(digestRows(pixels)).not.toBe(digestRows({ ...pixels, features: pixels.features.with(5, 7) }));
  });
});
