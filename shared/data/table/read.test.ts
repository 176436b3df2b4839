import { describe, expect, test } from "vitest";
import { mean, range } from "../../lists.ts";
import { holdOut } from "../split.ts";
import { taskSchema } from "../task.ts";
import { previewTable, readTableDataset, readTableInputs } from "./read.ts";

const HEADER = ["length", "mass", "soil", "plant"];
const ROWS = range(30).map((row) => [
  (2.5 + ((row * 7) % 11) / 4).toFixed(2),
  String(900 + ((row * 37) % 400)),
  ["clay", "sand", "löss"][row % 3],
  ["fern", "moss"][row % 2],
]);

const csv = (rows, delimiter = ",") => rows.map((cells) => `${cells.join(delimiter)}\n`).join("");
const file = (contents) => ({
  path: "plants.csv",
  bytes: Buffer.isBuffer(contents) ? contents : Buffer.from(contents),
});
const read = (contents, label) => readTableDataset(file(contents), { name: "plants", label });
const edited = (row, column, cell) => csv([HEADER, ...ROWS.with(row, ROWS[row].with(column, cell))]);
const withColumn = (name, cellOf) => csv([[name, ...HEADER], ...ROWS.map((cells, row) => [cellOf(row), ...cells])]);
const warningsOf = (contents) => read(contents).summary.warnings.join("\n");

const CLEAN = csv([HEADER, ...ROWS]);
const clean = read(CLEAN);

describe("a file as people save it", () => {
  const grouped = (mark) => ROWS.map((cells) => cells.with(1, cells[1].replace(/^(\d)(\d{3})$/, `$1${mark}$2`)));
  const quoteAll = (rows) => rows.map((cells) => cells.map((cell) => `"${cell}"`));

  test.each([
    ["a byte-order mark", `\uFEFF${CLEAN}`],
    ["UTF-16LE", Buffer.from(`\uFEFF${CLEAN}`, "utf16le")],
    ["UTF-16BE without a mark", Buffer.from(CLEAN, "utf16le").swap16()],
    ["Windows-1252", Buffer.from(CLEAN, "latin1")],
    ["decomposed accents", CLEAN.normalize("NFD")],
    ["mixed line ends", CLEAN.replace("\n", "\r").replaceAll("fern\n", "fern\r\n")],
    ["tabs", csv([HEADER, ...ROWS], "\t")],
    ["runs of spaces", csv([HEADER, ...ROWS], "   ")],
    ["a sep= line", `sep=:\n${csv([HEADER, ...ROWS], ":")}`],
    [
      "decimal commas",
      csv([HEADER, ...grouped("_")], ";")
        .replaceAll(".", ",")
        .replaceAll("_", "."),
    ],
    ["thousands commas", csv(quoteAll([HEADER, ...grouped(",")]))],
    ["spaces around quotes", csv(quoteAll([HEADER, ...ROWS]), " , ")],
    ["a title and a source", `Plants,,,\nSource,survey\n\n${CLEAN}`],
    ["a line of units", csv([HEADER, ["cm", "g", "", ""], ...ROWS])],
    ["a line of dashes for units", csv([HEADER, ["-", "-", "-", "-"], ...ROWS])],
    ["a NUL after a label", edited(0, 3, "fern\0")],
    ["a total and a note", `${CLEAN}Total,99,32000,\nCounted in May\n`],
    ["no header", csv(ROWS)],
    ["a repeated header", csv([HEADER, ...ROWS.slice(0, 9), HEADER, ...ROWS.slice(9)])],
    ["blank lines and empty columns", CLEAN.replace(/^(.+)$/gm, ",$1,,\n \n,,,")],
    ["a stray label spelling", edited(4, 3, " FERN\u00A0")],
    ["a stray category spelling", edited(0, 2, "Clay ")],
  ])("gives the same rows with %s", (_, contents) => {
    const { train, test: held, task } = read(contents);
    expect([train, held, task.classes]).toEqual([clean.train, clean.test, ["fern", "moss"]]);
  });

  test("has each guess reported, and a clean one has none", () => {
    expect(clean.summary.warnings).toEqual([]);
    expect(warningsOf(Buffer.from(CLEAN, "latin1"))).toMatch(/Windows-1252/);
    expect(warningsOf(`Plants\n${CLEAN}`)).toMatch(/line 1 \("Plants"\)/);
    expect(warningsOf(csv(ROWS))).toMatch(/no header/);
    expect(
      warningsOf(
        csv(
          [HEADER, ...grouped(",")].map((cells) => cells.slice(1)),
          "\t",
        ),
      ),
    ).toMatch(/two ways/);
  });
});

describe("columns", () => {
  test("are scaled by the training rows alone", () => {
    const [held] = holdOut(ROWS.map((_, row) => row % 2)).test;
    expect(read(edited(held, 1, "1e6")).task).toEqual(clean.task);
    const masses = [...clean.train.features].filter((_, at) => at % clean.task.shape[0] === 1);
    expect(mean(masses)).toBeCloseTo(0);
    expect(mean(masses.map((mass) => mass ** 2))).toBeCloseTo(1);
  });

  test.each(["", "NA", "?", "#DIV/0!", "heavy"])("count, report and impute %j", (cell) => {
    const { summary, task } = read(edited(3, 1, cell));
    const { imputed } = task.table.columns[1];
    const encoded = (contents) => readTableInputs(file(contents), task).features;
    expect(summary.missing).toBe(1);
    expect(summary.warnings.join()).toMatch(/"mass" has 1 missing value/);
    expect(imputed).toBeGreaterThan(900);
    expect(encoded(edited(3, 1, cell))).toEqual(encoded(edited(3, 1, String(imputed))));
  });

  test.each([
    ["n", (row) => (row * 7) % 30, "row numbers"],
    ["PlantId", (row) => 7 * row, "identifiers"],
    ["note", (row) => `seen by walker ${row}`, "identifiers or free text"],
    ["day", (row) => `2024-05-0${1 + (row % 3)}`, "dates or times"],
    ["site", () => "north", "one value only"],
  ])("leave out %s with a notice", (name, cellOf, reason) => {
    const { train, summary } = read(withColumn(name, cellOf));
    expect(train).toEqual(clean.train);
    expect(summary.warnings).toEqual([`Left out 1 column: "${name}" (${reason}).`]);
  });

  test("keep odd and repeated names", () => {
    const contents = csv([["__proto__", "__proto__", "constructor", "plant"], ...ROWS]).replaceAll("fern", "__proto__");
    const { task, summary } = read(contents);
    expect(summary.features).toEqual(["__proto__", "__proto__ (2)", "constructor"]);
    expect(JSON.stringify(summary.classes)).toBe('{"__proto__":15,"moss":15}');
    expect(taskSchema.parse(JSON.parse(JSON.stringify(task)))).toEqual(task);
  });
});

describe("the label", () => {
  test.each([" SOIL ", "3"])("is found as %j", (label) => {
    expect(read(CLEAN, label).task.classes).toEqual(["clay", "löss", "sand"]);
  });

  test("is needed for a row to count", () => {
    const { rows, warnings } = read(edited(5, 3, "")).summary;
    expect([rows, warnings]).toEqual([29, ['Left out 1 row with no "plant". The first is on line 7.']]);
  });

  test("can be picked from a preview when the last column cannot work", () => {
    const contents = csv([[...HEADER, "id"], ...ROWS.map((cells, row) => [...cells, 7 * row])]);
    expect(() => read(contents)).toThrow(/"id" has 30 different values/);
    expect(previewTable(file(contents))).toMatchObject({ header: [...HEADER, "id"], label: 4 });
  });
});

test.each([
  ["a short row", `${CLEAN}3.5,900\n${csv(ROWS)}`, /Line 32 has 2 cells, but the header on line 1 has 4/],
  ["a long row under a cell of two lines", `${edited(0, 2, '"wet\nclay"')}1,2,3,4,5\n`, /Line 33 has 5 cells/],
  ["an open quote", edited(2, 2, '"clay'), /Line 4 has an unmatched quote/],
  ["a missing label column", CLEAN, /no label column "kind".*"plant"/, "kind"],
  ["one class", CLEAN.replaceAll("moss", "Fern"), /only one class/],
  ["a header alone", csv([HEADER]), /no rows/],
  ["an empty file", "", /empty/],
  ["a workbook", "PK\x03\x04", /spreadsheet/],
  ["a binary file", range(256), /not text/],
  ["JSON", '[{"a":1,"b":2}]', /JSON/],
  [
    "mixed encodings",
    Buffer.concat([Buffer.from(CLEAN), Buffer.from(csv([ROWS[2]]), "latin1")]),
    /Line 32 is not valid/,
  ],
  ["too many columns", "1,".repeat(5001), /limit of 5,000 columns/],
])("refuses %s, naming the file and the cause", (_, contents, cause, label) => {
  expect(() => read(contents, label)).toThrow(cause);
  expect(() => read(contents, label)).toThrow(/^plants\.csv: /);
});

test("refuses a file over the size limit", () => {
  expect(() => read(Buffer.alloc(2 ** 26 + 1))).toThrow(/limit of 64 MiB/);
});

describe("rows to predict", () => {
  const inputs = (rows) => readTableInputs(file(csv(rows)), clean.task);
  const unlabelled = (rows) => rows.map((cells) => cells.slice(0, -1));
  const { features } = inputs([HEADER, ...ROWS]);
  const [width] = clean.task.shape;

  test("are encoded as the training rows were", () => {
    const { train } = holdOut(ROWS.map((_, row) => row % 2));
    expect(train.flatMap((row) => [...features.subarray(row * width, (row + 1) * width)])).toEqual([
      ...clean.train.features,
    ]);
  });

  test.each([
    [
      "in another order and case",
      [HEADER.map((name) => name.toUpperCase()), ...ROWS].map((cells) => cells.toReversed()),
    ],
    ["without the label", unlabelled([HEADER, ...ROWS])],
    ["without a header", ROWS],
    ["without either", unlabelled(ROWS)],
  ])("are matched %s", (_, rows) => {
    expect(inputs(rows).features).toEqual(features);
  });

  test("may be a single one", () => {
    expect(inputs(unlabelled([ROWS[0]])).features).toEqual(features.slice(0, width));
  });

  test("have missing columns named, and unseen categories counted", () => {
    expect(() => inputs([["length"], ["3"]])).toThrow(/lacks the columns "mass", "soil"/);
    expect(() => inputs([["3", "900"]])).toThrow(/has 2 columns/);
    expect(inputs([HEADER, ["3", "900", "peat", ""]]).warnings.join()).toMatch(/1 value .* "peat" on line 2/);
  });
});
