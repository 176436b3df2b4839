import { expect, it } from "vitest";
import { range } from "../../lists.ts";
import { confusionMatrix, confusionTable } from "./confusion.ts";
import { resultWarnings } from "./warnings.ts";

/** `counts[i][j]` rows of class i that were taken for class j. */
function answersOf(counts) {
  const pairs = counts.flatMap((row, label) => row.flatMap((count, guess) => range(count).map(() => [label, guess])));
  return {
    classes: ["fine", "faulty", "lost"].slice(0, counts.length),
    labels: Uint16Array.from(pairs, ([label]) => label),
    guesses: Int32Array.from(pairs, ([, guess]) => guess),
  };
}

it.each([
  ["one answer for all", [[76], [4]], [/"fine" also scores 95%/, /0 of the 4 "faulty" test rows/]],
  [
    "a lead that may be luck",
    [
      [27, 23],
      [24, 26],
    ],
    [/100 test rows can tell: it scores 53%/],
  ],
  ["a good model that misses a class", [[50], [0, 50], [3]], [/0 of the 3 "lost"/]],
  [
    "two missed classes",
    [
      [0, 5],
      [0, 5],
      [0, 1],
    ],
    [/no better/, /2 classes: .* 6 test rows of "fine", "lost"/],
  ],
  ["a rare class that is mostly found", [[76], [1, 3]], []],
  ["a class with no test rows", [[9, 1], [0, 10], []], []],
  ["a test set of one class", [[5], []], []],
])("warns as it should of %s", (_, counts, expected) => {
  expect(resultWarnings(answersOf(counts))).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});

it("counts a row for each true class and a column for each answer", () => {
  const counts = [
    [3, 1],
    [2, 5],
  ];
  expect(confusionMatrix(answersOf(counts))).toEqual({
    classes: ["fine", "faulty"],
    counts,
    other: [0, 0],
    omitted: 0,
  });
});

it("keeps the most mistaken of thousands of classes, and loses none of their rows", () => {
  const labels = Uint16Array.from(range(3000));
  const guesses = Int32Array.from(labels, (label) => ({ 2500: 2000, 2999: -1 })[label] ?? label);
  const matrix = confusionMatrix({ classes: range(3000).map(String), labels, guesses });
  const { columns, rows } = confusionTable(matrix);
  expect(matrix.omitted).toBe(2900);
  expect(columns.slice(-3)).toEqual(["2500", "2999", "(other)"]);
  expect(rows.slice(-3).map((row) => row.at(-1))).toEqual([0, 1, 1]);
});
