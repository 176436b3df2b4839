import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { InputError } from "../shared/input-error.ts";
import { resolveDesign } from "./design-file.ts";

const CSV = "\uFEFF1,1,0\r\n0,1,1\r\n";

const folder = await mkdtemp(join(tmpdir(), "tabgrad-design-"));
afterAll(() => rm(folder, { recursive: true }));

async function resolveFile(contents) {
  const path = join(folder, "design.csv");
  await writeFile(path, contents);
  return resolveDesign({ design: `file:${path}`, m: 3 });
}

test.each([
  ["UTF-8", Buffer.from(CSV)],
  ["UTF-16LE", Buffer.from(CSV, "utf16le")],
  ["UTF-16BE", Buffer.from(CSV, "utf16le").swap16()],
])("puts a file in %s into the design's name", async (_, bytes) => {
  expect(await resolveFile(bytes)).toEqual({ design: "matrix:110/011", m: 3 });
});

test("leaves other designs alone", async () => {
  expect(await resolveDesign({ design: "bibd:7,3" })).toEqual({ design: "bibd:7,3" });
});

test("names the file and the row at fault", async () => {
  await expect(resolveFile("1,1\n1")).rejects.toThrow(/design\.csv: .*row 2/);
});

test("refuses a missing file, a folder and a huge file", async () => {
  await expect(resolveDesign({ design: `file:${join(folder, "absent.csv")}` })).rejects.toThrow(InputError);
  await expect(resolveDesign({ design: `file:${folder}` })).rejects.toThrow(/no such file/);
  await expect(resolveFile(Buffer.alloc(5 * 2 ** 20))).rejects.toThrow(/limit of 4 MiB/);
});
