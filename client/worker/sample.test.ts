import { expect, test } from "vitest";
import { sampleOf, tabulate } from "./sample.ts";

const shardOf = (label, rows) => ({
  features: new Uint8Array(rows).fill(label),
  labels: new Uint16Array(rows).fill(label),
});
const TASK = { shape: [1, 1, 1], classes: ["a", "b", "c"] };

test("draws from each shard by its size, and counts every row", () => {
  const { examples, classCounts } = sampleOf([shardOf(1, 1), shardOf(0, 300), shardOf(2, 100)], TASK);
  expect(classCounts).toEqual([300, 1, 100]);
  expect(examples.labels.join("")).toBe("0000000000002222");
  expect([...examples.features]).toEqual([...examples.labels]);
});

test("shows each of a few rows once", () => {
  expect([...sampleOf([shardOf(0, 2), shardOf(1, 1)], TASK).examples.labels]).toEqual([0, 0, 1]);
});

test("undoes a table's scaling and encoding", () => {
  const [mean, scale] = [3.7, 1.9];
  const columns = [
    { name: "island", encoding: "one-hot" as const, categories: ["north", "south"], imputed: "north" },
    { name: "mass", encoding: "number" as const, mean, scale, imputed: mean },
  ];
  const task = { shape: [3], classes: ["a", "b"], table: { label: "kind", header: [], columns } };
  const features = Float32Array.of(0, 1, (5.25 - mean) / scale, 1, 0, -mean / scale);
  expect(tabulate(sampleOf([{ features, labels: Uint16Array.of(1, 0) }], task))).toEqual({
    header: ["kind", "island", "mass"],
    rows: [
      ["b", "south", "5.25"],
      ["a", "north", "0"],
    ],
  });
});
