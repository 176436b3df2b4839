import fc from "fast-check";
import { strFromU8, strToU8, zipSync } from "fflate";
import Papa from "papaparse";
import { describe, expect, it } from "vitest";
import { range } from "../../lists.ts";
import { readDataset, readInputs, readRows } from "../read.ts";
import { guessCodePage } from "./code-page.ts";
import { asCsv } from "./csv.ts";

const filesOf = (data) => [{ path: "birds", bytes: typeof data === "string" ? strToU8(data) : data }];
const read = (data, options = {}) => readDataset(filesOf(data), { name: "birds", ...options });
const cellsOf = async (data) =>
  Papa.parse(strFromU8((await asCsv(filesOf(data)[0], [])).bytes), { delimiter: "," }).data;
const tableOf = ([name, label, ...kinds]) => [
  [name, label],
  ...range(30).map((at) => [(at * 7) % 11, kinds[at % kinds.length]]),
];
const csv = (table) => table.map((row) => row.join()).join("\n");
const records = ([header, ...rows]) => rows.map((row) => Object.fromEntries(header.map((name, at) => [name, row[at]])));
const quote = (cell) => `'${String(cell).replace(/['\\%]/g, "\\$&")}'`;

function encoded(text, page) {
  const decoder = new TextDecoder(page);
  const pairs = range(0x7e00).map((at) => [0x81 + (at >> 8), at & 0xff]);
  const all = [...range(256).map((byte) => [byte]), ...(/^(win|koi)/i.test(page) ? [] : pairs)];
  const codes = new Map(all.reverse().map((code) => [decoder.decode(Uint8Array.from(code)), code]));
  return Uint8Array.from([...text].flatMap((letter) => codes.get(letter)));
}

function workbook(sheet) {
  const relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  return zipSync({
    "[Content_Types].xml": strToU8("<Types/>"),
    "xl/workbook.xml": strToU8(
      `<workbook xmlns:r="${relation}"><sheets><sheet name="Birds" sheetId="1" r:id="a"/></sheets></workbook>`,
    ),
    "xl/_rels/workbook.xml.rels": strToU8(
      `<Relationships><Relationship Id="a" Type="${relation}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
    ),
    "xl/worksheets/sheet1.xml": strToU8(`<worksheet><sheetData>${sheet}</sheetData></worksheet>`),
  });
}

const xlsxCell = (cell, at) =>
  typeof cell === "number"
    ? `<c r="${at}"><v>${cell}</v></c>`
    : `<c r="${at}" t="inlineStr"><is><t>${cell}</t></is></c>`;

describe.each([
  ["JSON", (table) => JSON.stringify(records(table), null, 1)],
  ["wrapped JSON", (table) => JSON.stringify({ count: 1, rows: records(table) })],
  ["split JSON", ([columns, ...data]) => JSON.stringify({ columns, data })],
  [
    "JSON columns",
    ([header, ...rows]) =>
      JSON.stringify(Object.fromEntries(header.map((name, at) => [name, { ...rows.map((row) => row[at]) }]))),
  ],
  [
    "JSON lines",
    (table) =>
      records(table)
        .map((row) => JSON.stringify(row))
        .join("\r\n"),
  ],
  [
    "ARFF",
    ([header, ...rows]) =>
      [
        "% Birds",
        "@RELATION birds",
        ...header.map((name) => `@attribute ${quote(name)} string`),
        "@data",
        ...rows.map((row) => row.map(quote).join(", ")),
      ].join("\n"),
  ],
  [
    "xlsx",
    (table) =>
      workbook(
        table
          .map(
            (row, y) =>
              `<row r="${y + 1}">${row.map((cell, x) => xlsxCell(cell, `${"AB"[x]}${y + 1}`)).join("")}</row>`,
          )
          .join(""),
      ),
  ],
])("%s", (_, write) => {
  it("trains, predicts and joins as the same CSV does", async () => {
    const table = tableOf(["wing span", "kind", "wren", "tit"]);
    const dataset = await read(csv(table));
    expect(await read(write(table))).toEqual(dataset);
    for (const use of [readInputs, readRows]) {
      expect(await use(filesOf(write(table)), dataset.task)).toEqual(await use(filesOf(csv(table)), dataset.task));
    }
  });

  it("keeps any cells", async () => {
    const cell = fc.oneof(fc.integer(), fc.string({ unit: fc.constantFrom(..."a,;'\"\\%{}?é語"), minLength: 1 }));
    const keeps = async (rows) => {
      const table = [["a", "b"], ...rows];
      expect(await cellsOf(write(table))).toEqual(table.map((row) => row.map(String)));
    };
    await fc.assert(fc.asyncProperty(fc.array(fc.tuple(cell, cell), { minLength: 1 }), keeps), {
      seed: 1,
      numRuns: 25,
    });
  });
});

it.each([
  ['[{"a":{"b":1},"c":null},{"a":null,"c":true}]', "a.b,c\n1,\n,true"],
  ["@relation r\n@attribute a real\n@attribute b {x,y}\n@data\n{0 ?}\n{1 y} % note", "a,b\n,x\n0,y"],
])("fills in the gaps of %j", async (text, expected) => {
  expect(csv(await cellsOf(text))).toBe(expected);
});

it.each(
  [
    ['{"a":1}\n{"a":', /birds: Line 2 is not valid JSON/],
    [`[${'{"a":'.repeat(20)}1${"}".repeat(20)}]`, /limit of 8 deep/],
    [JSON.stringify(range(4000).map((at) => ({ [`k${at}`]: 1 }))), /limit of 10,000,000 cells/],
    ["@relation r\n@attribute a real\n@data\n1,2", /Line 4 has 2 values for 1/],
    [`@relation r\n${"@attribute a real\n".repeat(5001)}`, /limit of 5,000 columns/],
    [workbook('<row r="999999"><c r="ZZ999999"><v>1</v></c></row>'), /limit of 10,000,000 cells/],
  ].map(([data, message]) => ({ data, message })),
)("refuses with $message", async ({ data, message }) => {
  await expect(read(data)).rejects.toThrow(message);
});

describe("code pages", () => {
  it.each([
    ["Shift_JIS", "重さ 種類 すずめ カラス"],
    ["EUC-JP", "重さ 種類 すずめ カラス"],
    ["GBK", "重量 种类 麻雀 乌鸦"],
    ["Big5", "重量 種類 麻雀 烏鴉"],
    ["EUC-KR", "무게 종류 참새 까마귀"],
    ["Windows-1251", "Масса вид воробей ворона"],
    ["KOI8-R", "Масса вид воробей ворона"],
    ["Windows-1253", "βάρος είδος σπουργίτι κοράκι"],
    ["Windows-1252", "Größe espèce mésange açúcar"],
    ["Windows-1252", "þyngd tegund þröstur æður"],
  ])("reads %s: %s", async (page, text) => {
    const words = text.split(" ");
    const { summary } = await read(encoded(csv(tableOf(words)), page));
    expect(summary).toMatchObject({ features: [words[0]], classes: { [words[2]]: 15, [words[3]]: 15 } });
    expect(summary.warnings.join()).toContain(page);
  });

  it("leaves accented Western words alone", () => {
    const word = fc.stringMatching(/^[A-Za-z]{0,4}[àäåçéèíñóöøüßÉÖ°£]{1,2}[a-z]{1,4}$/);
    const stays = (words) => guessCodePage(Buffer.from(words.join(), "latin1")) === "Windows-1252";
    fc.assert(fc.property(fc.array(word, { minLength: 1 }), stays), { seed: 1 });
  });

  it("still suits a model that was trained on the Windows-1252 reading", async () => {
    const bytes = encoded(csv(tableOf(["масса", "вид", "сова", "ворона"])), "Windows-1251");
    const { task } = await read(bytes, { asFirstRelease: true });
    expect(task.table.label).toBe("âèä");
    expect((await readRows(filesOf(bytes), task)).rows.labels).toHaveLength(30);
  });
});
