import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { describePreprocessing, readPreprocessing } from "../../learning/output/preprocessing.ts";
import { snippet } from "../../learning/output/snippet.ts";
import { range } from "../../lists.ts";
import { readTableDataset, readTableInputs, readTableRows } from "./read.ts";

const HEADER = ["span", "coat", "bird"];
const ROWS = range(24).map((row) => [
  `${10 + ((row * 5) % 13)}.5`,
  ["dun", "grey", "red"][row % 3],
  ["kite", "wren"][row % 2],
]);
const ALL = [HEADER, ...ROWS];

const csv = (rows, delimiter = ",") => rows.map((cells) => `${cells.join(delimiter)}\n`).join("");
const file = (text) => ({ path: "birds.csv", bytes: Buffer.from(text) });
const read = (text, options = {}) => readTableDataset(file(text), { name: "birds", ...options });
const withCells = (column, cellOf) => [
  HEADER,
  ...ROWS.map((cells, row) => cells.with(column, cellOf(row, cells[column]))),
];
const clean = read(csv(ALL));

const SINGLE_QUOTES = csv(ALL.map((cells) => cells.map((cell) => `'${cell}'`)));
const COUNTS = csv([[24, 2, "kite", "wren"], ...ROWS.map((cells, row) => cells.with(2, String(row % 2)))]);
const UNITS = csv(withCells(0, (_, cell) => `${cell} cm`));
const LABEL_FIRST = csv([["Label", "span", "coat"], ...ROWS.map(([span, coat, bird]) => [bird, span, coat])]);
const ORANGE = csv(
  [
    ["bird", "ring", "span", "coat"],
    ["d", "c", "c", "dun grey red"],
    ["class", "meta", "", ""],
    ...ROWS.map(([span, coat, bird], row) => [bird, row * 3, span, coat]),
  ],
  "\t",
);

test.each([
  ["single quotes", SINGLE_QUOTES],
  ["lines in quotes", csv(ALL.map((cells) => [`"${cells.map((cell) => `""${cell}""`).join(";")}"`]))],
  ["a line of counts", COUNTS],
  ["units", UNITS],
  ["the label first", LABEL_FIRST],
  ["Orange's header", ORANGE],
])("trains, predicts and reads a device's rows alike with %s", (_, text) => {
  const { train, task } = read(text);
  expect([train, task.classes]).toEqual([clean.train, ["kite", "wren"]]);
  expect(readTableRows(file(text), task).rows).toEqual(readTableRows(file(csv(ALL)), clean.task).rows);
  expect(readTableInputs(file(text), task).features).toEqual(readTableInputs(file(csv(ALL)), clean.task).features);
});

test.each([
  ["\t", { 3: '"dun', 9: 'dun"' }],
  [",", { 3: '"dun', 9: 'dun"' }],
  ["\t", { 3: '"dun' }],
  ["\t", { 3: '"dun" or so', 4: '"grey' }],
])("loses no row between %j to the quotes in %j", (delimiter, strays) => {
  const { summary } = read(
    csv(
      withCells(1, (row, cell) => strays[row] ?? cell),
      delimiter,
    ),
  );
  expect(summary.classes).toEqual({ kite: 12, wren: 12 });
  expect(summary.warnings[0]).toMatch(/quote as text.*line 5/);
});

test("keeps a cell of several lines, a delimiter in single quotes, and apostrophes", () => {
  const coats = (...cells) => read(csv(withCells(1, (row) => cells[row % 3]))).task.table.columns[1];
  expect(coats('"a\nb\nc"', "d", "d")).toMatchObject({ categories: ["a b c", "d"] });
  expect(coats("'a,b'", "'c''d'", "e")).toMatchObject({ categories: ["a,b", "c'd", "e"] });
  expect(coats("'tis", "a'", "e")).toMatchObject({ categories: ["'tis", "a'", "e"] });
});

test.each([
  [["Q", "q", "R", "r"], ["Q", "R", "q", "r"], /Kept apart/],
  [["2.1", "2.10", "2.2", "2.2"], ["2.1", "2.10", "2.2"], /Kept apart/],
  [["Y", "y", "N", "N"], ["N", "Y"], /Merged.*"Y", "y"/],
  [["1", "1.0", "2", "2"], ["1", "2"], /Merged.*"1", "1.0"/],
])("takes the labels %j as %j", (spellings, classes, warning) => {
  const text = csv(withCells(2, (row) => spellings[row % 4]));
  const { task, summary } = read(text);
  expect(task.classes).toEqual(classes);
  expect(summary.warnings.join()).toMatch(warning);
  expect(new Set(readTableRows(file(text), task).rows.labels).size).toBe(classes.length);
});

test("takes codes as categories, and padded months as numbers", () => {
  const first = (...cells) => read(csv(withCells(0, (row) => cells[row % 3]))).task.table.columns[0];
  expect(first("0071", "0450", "9100")).toMatchObject({ categories: ["0450", "0071", "9100"] });
  expect(first("01", "07", "12").encoding).toBe("number");
  expect(first("3A", "4A", "5A").encoding).toBe("one-hot");
});

test("reads literally for a checkpoint, and predicts for the task that came of it", () => {
  expect(read(LABEL_FIRST, { asFirstRelease: true }).task.table.label).toBe("coat");
  const { task } = read(SINGLE_QUOTES, { asFirstRelease: true });
  expect(task.classes).toEqual(["'kite'", "'wren'"]);
  expect(readTableInputs(file(SINGLE_QUOTES), task).count).toBe(24);
});

test.each([
  [1, csv(ALL)],
  [2, UNITS],
])("writes version %i only as needed, and reads it back", (version, text) => {
  const { task } = read(text);
  const saved = describePreprocessing(task, "logits");
  expect(saved).toMatchObject({ version });
  expect(readPreprocessing(file(JSON.stringify(saved))).task).toEqual(task);
});

const DAYS = [
  ["2020-02-29", "29/2/2020", "2/29/20", "29 Feb 2020", "43890"],
  ["2021-03-01", "01.03.2021", "3/1/21", "March 1, 2021", "44256"],
  ["2019-12-31", "31-12-2019", "12/31/19", "31-dec-19", "43830.75"],
];
const dated = (dateOf) => csv(withCells(1, dateOf), ";").replace("coat", "RingDate");

test.each(range(5))("uses the month of dates in form %i", (form) => {
  const text = dated((row) => DAYS[row % 3][form]);
  const months = read(dated((row) => ["Feb", "Mar", "Dec"][row % 3]));
  const { train, task } = read(text);
  expect(train).toEqual(months.train);
  expect(readTableRows(file(text), task).rows).toEqual(
    readTableRows(file(dated((row) => DAYS[row % 3][0])), task).rows,
  );
  expect(describePreprocessing(task, "logits")).toMatchObject({ version: 2 });
});

test("leaves out dates that can be read two ways, and keeps numbers that are not named as dates", () => {
  expect(read(dated((row) => `${1 + (row % 3)}/${4 + (row % 5)}/2021`)).summary.warnings.join()).toMatch(
    /either order/,
  );
  expect(read(csv(withCells(1, (row) => DAYS[row % 3][4]))).task.table.columns[1].encoding).toBe("number");
});

test("has a snippet that encodes units and dates as predict does", () => {
  const text = dated((row) => DAYS[row % 3][0]).replaceAll(".5;", ".5 cm;");
  const { task } = read(text);
  const source = /function encode\(row\) \{.*?\n\}/s.exec(snippet(task))[0];
  const encode = runInNewContext(`${source}; encode`, { task });
  const expected = readTableInputs(file("span,RingDate\n12 cm,2024-03-09\n"), task).features;
  expect(Float32Array.from(encode({ span: "12 cm", RingDate: "2024-03-09" }))).toEqual(expected);
  expect(() => encode({ RingDate: "9/3/2024" })).toThrow(/in the form/);
});
