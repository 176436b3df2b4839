import { gzipSync, strToU8, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { packDataset, unpackDataset } from "../cluster/packed-rows.ts";
import { range } from "../lists.ts";
import { MNIST_FILES } from "./idx.ts";
import { allowance } from "./limits.ts";
import { readDataset, readInputs } from "./read.ts";
import { jpg, png } from "./testing/pictures.ts";

const filesOf = (tree) => Object.entries(tree).map(([path, bytes]) => ({ path, bytes }));
const read = (tree) => readDataset(filesOf(tree), { name: "pets" });
const renamed = (tree, rename) => Object.fromEntries(filesOf(tree).map(({ path, bytes }) => [rename(path), bytes]));
const under = (folder, tree) => renamed(tree, (path) => `${folder}/${path}`);
const shade = (level) => png(4, 2, () => [level, level, level]);
const pets = Object.fromEntries(range(10).map((at) => [`${at < 5 ? "cat" : "dog"}/${at}.png`, shade(at)]));
const text = strToU8("Not data");
const clutter = { ".DS_Store": text, "__MACOSX/cat/._0.png": text, "cat/Thumbs.db": text, "README.md": text };
const csv = strToU8(["size,kind", ...range(20).map((row) => `${row % 7},${"ab"[row % 2]}`)].join("\n"));

describe("images", () => {
  it("take their classes from folders, and a fifth is held out", async () => {
    const { task, test, summary, heldOut } = await read(pets);
    expect(task).toEqual({ shape: [2, 4, 1], classes: ["cat", "dog"], centring: expect.anything() });
    expect(summary).toMatchObject({ rows: 10, classes: { cat: 5, dog: 5 }, warnings: [] });
    expect([heldOut, ...test.labels]).toEqual([true, 0, 1]);
  });

  it.each([
    ["wrapped, among clutter", under("a/b", { ...pets, ...clutter })],
    ["zipped", { download: zipSync({ ...under("pets", pets), ...clutter }) }],
    ["zipped with backslashes", { "p.zip": zipSync(renamed(pets, (path) => path.replace("/", "\\"))) }],
    ["misnamed", renamed(pets, (path) => path.replace("png", "DAT"))],
    ["in another order", Object.fromEntries(Object.entries(pets).reverse())],
  ])("read the same when %s", async (_, tree) => {
    expect(await read(tree)).toEqual(await read(pets));
  });

  it("keep the user's own split", async () => {
    const dataset = await read({ ...under("x/Train", pets), "x/val/Dog/1.png": shade(99) });
    expect([dataset.heldOut, dataset.train.labels.length, ...dataset.test.labels]).toEqual([false, 10, 1]);
  });

  it("may show trains", async () => {
    const { task } = await read(renamed(pets, (path) => path.replace("dog", "train")));
    expect(task.classes).toEqual(["cat", "train"]);
  });

  it("of mixed sizes and colours become 32 × 32 in colour, and strays are reported", async () => {
    const strays = { "cover.png": shade(0), "cat/a.jpg": strToU8("GIF89a") };
    const { task, summary } = await read({ ...pets, ...strays, "dog/red.JPG": jpg(50, 40, () => [255, 0, 0]) });
    expect(task.shape).toEqual([32, 32, 3]);
    expect(summary.warnings.join()).toMatch(/cat\/a.jpg.*cover.png.*Resized 11 of 11/);
  });

  it("are brought to the model's size for prediction", async () => {
    const { task } = await read(pets);
    const examples = await readInputs(filesOf({ "red.png": png(9, 9, () => [255, 0, 0]) }), task);
    expect(examples).toEqual({ features: new Uint8Array(8).fill(76), count: 1, names: ["red.png"], warnings: [] });
    await expect(readInputs(filesOf({ "a.csv": csv }), task)).rejects.toThrow(/a.csv does not suit this model/);
  });
});

it("reads zipped IDX files, and predicts on one", async () => {
  const [images, labels] = [
    Uint8Array.of(0, 0, 8, 3, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 1, 5, 6),
    Uint8Array.of(0, 0, 8, 1, 0, 0, 0, 2, 3, 7),
  ];
  const tree = Object.fromEntries(MNIST_FILES.map((name, at) => [name, gzipSync(at % 2 ? labels : images)]));
  const { task, summary } = await read({ "digits.zip": zipSync(tree) });
  expect(summary).toMatchObject({ rows: 4, classes: { 3: 2, 7: 2 } });
  expect(await readInputs(filesOf({ images }), task)).toMatchObject({ features: Uint8Array.of(5, 6), count: 2 });
});

it.each([gzipSync(csv), zipSync({ "t.csv": csv, "about.txt": text, ...clutter })])(
  "unpacks a table (%#)",
  async (bytes) => {
    expect(await read({ "t.csv": bytes })).toEqual(await read({ "t.csv": csv }));
  },
);

it("packs a summary of any size", async () => {
  const dataset = await read(pets);
  dataset.summary.warnings.push("é".repeat(2 ** 20));
  expect(unpackDataset(packDataset(dataset))).toEqual(dataset);
});

it.each([
  [clutter, /pets holds no data/],
  [{ "1.png": shade(1), "2.png": shade(2) }, /no class folders/],
  [{ "cat/1.png": shade(1), "cat/2.png": shade(2) }, /one class only, "cat"/],
  [{ "cat/1.png": shade(1), "dog/2.png": shade(2) }, /too few images/],
  [{ ...pets, "dog/bad.jpeg": text }, /dog\/bad.jpeg cannot be read/],
  [{ ...under("train", pets), "test/fox/1.png": shade(1) }, /"fox", which has no training images/],
  [{ "p.zip": zipSync(pets).slice(0, -30) }, /p.zip is a damaged, cut/],
  [{ "t.xlsx": zipSync({ "[Content_Types].xml": text }) }, /Save the sheet as CSV/],
  [{ "a.csv": csv, "b.csv": csv }, /a.csv and b.csv. Give one table/],
])("says what is wrong (%#)", async (tree, message) => {
  await expect(read(tree)).rejects.toThrow(message);
});

describe("limits", () => {
  const [stored, declared] = [new Uint8Array(2 ** 21), 2 ** 30 + 1];

  it("refuse archives by the size that they declare", async () => {
    const [zip, gzip] = [zipSync({ a: stored }, { level: 0 }), gzipSync(stored, { level: 0 })].map((bytes) =>
      Buffer.from(bytes),
    );
    zip.writeUInt32LE(declared, zip.lastIndexOf("PK\x01\x02") + 24);
    gzip.writeUInt32LE(declared, gzip.length - 4);
    for (const archive of [zip, gzip]) await expect(read({ archive })).rejects.toThrow(/limit of 1 GiB/);
  });

  it("refuse too many files", () => {
    const admit = allowance("pets");
    expect(() => range(100_001).forEach(() => admit(0))).toThrow(/limit of 100,000 files/);
  });
});
