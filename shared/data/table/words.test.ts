import fc from "fast-check";
import { expect, it } from "vitest";
import { modelInputs, packBins } from "./packing.ts";
import { readTableDataset, readTableRows } from "./read.ts";
import { wordsOf } from "./words.ts";

const SEEDED = { seed: 1 };
const file = (lines) => ({ path: "notes.csv", bytes: new TextEncoder().encode(lines.join("\n")) });

it("finds words whatever their case, width and punctuation, and pairs of letters where there are no spaces", () => {
  expect([...wordsOf("WIN, ｗｉｎ a pri\u00adze 🎉")]).toEqual(["win", "a", "prize", "🎉"]);
  expect([...wordsOf("今天雨")]).toEqual(["今", "今天", "天", "天雨", "雨"]);
});

it("does not depend on the order of words, or on how an accent is written", () => {
  const words = fc.array(fc.string({ unit: "grapheme", maxLength: 6 }), { maxLength: 8 });
  const property = fc.property(words, (list) => {
    expect(wordsOf(list.toReversed().join(" ").normalize("NFD"))).toEqual(wordsOf(list.join(" ")));
  });
  fc.assert(property, SEEDED);
});

it("unpacks any bins to equal inputs of length 1, beside the other columns", () => {
  const columns = [{ encoding: "number" }, { encoding: "words", bins: 64 }, { encoding: "number" }];
  const property = fc.property(fc.uniqueArray(fc.nat(63)), (bins) => {
    const row = Float32Array.of(7, 0, 0, 0, 0, 9);
    packBins(bins, row.subarray(1));
    const words = Array.from({ length: 64 }, (_, bin) => (bins.includes(bin) ? bins.length ** -0.5 : 0));
    expect(modelInputs(row, { table: { columns } })).toEqual(Float32Array.of(7, ...words, 9));
  });
  fc.assert(property, SEEDED);
});

it("reads a device's own words and values by a task that has seen none of them", () => {
  const rows = Array.from({ length: 40 }, (_, at) => `the ${["old", "new"][at % 2]} note ${at},${at * 1.5}`);
  const { task } = readTableDataset(file(["note,price", ...rows]), { name: "notes" });
  const { features, labels } = readTableRows(
    file(["price,note", "12,quite unheard words", "x,no price", "3,NA"]),
    task,
  ).rows;
  expect(Array.from(labels, (label) => task.target.mean + task.target.scale * label)).toEqual(
    [12, 3].map((value) => expect.closeTo(value, 4)),
  );
  expect(modelInputs(features, task).filter(Boolean)).toHaveLength(3);
});
