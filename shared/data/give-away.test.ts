import { expect, it } from "vitest";
import { range } from "../lists.ts";
import { dataWarnings } from "./give-away.ts";
import { readTableDataset } from "./table/read.ts";

/** Of a table whose label is the row's number modulo 2, with a column of noise on each side of the one in doubt. */
function giveAways(cellOf, rows = 200) {
  const lines = range(rows).map(
    (row) => `${"xyz"[row % 3]},${cellOf(row)},${(row * 7) % 11},${["no", "yes"][row % 2]}`,
  );
  const bytes = new TextEncoder().encode(["site,doubted,size,outcome", ...lines].join("\n"));
  const dataset = readTableDataset({ path: "rows.csv", bytes }, { name: "rows", label: "outcome" });
  return dataWarnings(dataset).filter((warning) => warning.includes("gives away"));
}

it.each([
  ["words", (row) => ["lost", "kept"][row % 2], "all 200"],
  ["numbers", (row) => 1 - (row % 2), "all 200"],
  ["finer categories", (row) => "abcd"[row % 4], "all 200"],
  ["words with a slip", (row) => ["lost", "kept"][row === 8 ? 1 : row % 2], "199 of 200"],
])("names a twin of the label in %s", (_, cellOf, extent) => {
  expect(giveAways(cellOf)).toEqual([expect.stringContaining(`"doubted" gives away "outcome" in ${extent} rows`)]);
});

it.each([
  ["an id", (row) => 1000 + ((row * 37) % 211)],
  ["a name that few rows share", (row) => `n${row % 20}`, 40],
  ["a strong category", (row) => ["lost", "kept"][row < 20 ? 0 : row % 2]],
  ["a strong measurement", (row) => 50 * (row % 2) + (row % 13)],
])("says nothing of %s", (_, cellOf, rows = 200) => {
  expect(giveAways(cellOf, rows)).toEqual([]);
});
