import { InputError } from "../input-error.ts";
import { gunzipAll, isTar, isXlsx, isZip, unzipAll } from "./archive.ts";
import type { DataFile, Dataset, Examples, OwnRows, Task } from "./dataset.ts";
import { asCsv } from "./formats/csv.ts";
import { isIdx, readIdxDataset, readIdxInputs, readIdxRows } from "./idx.ts";
import { isImage } from "./images/decode.ts";
import { type ImageOptions, readImageDataset, readImageInputs, readImageRows } from "./images/read.ts";
import { allowance, isClutter } from "./limits.ts";
import { readTableDataset, readTableInputs, readTableRows } from "./table/read.ts";

/** What comes with published data, and is not data. */
const NOTES = /(^|\/)(readme|licen[cs]e)[^/]*$|\.(md|names|pdf)$/i;
const TABLE_NAME = /\.[ct]sv(\.gz)?$/i;
const OTHER_TABLE_NAME = /\.(arff|xlsx|jsonl|ndjson)(\.gz)?$/i;

/** Unpacked files, and what they turned out to be. */
export type Contents = { kind: "idx" | "images"; files: DataFile[] } | { kind: "table"; file: DataFile };

interface Options extends ImageOptions {
  readonly name: string;
  /** A table's label column: a header name, or a number from 1. */
  readonly label?: string;
}

/** @throws InputError that names the file at fault. */
export async function readDataset(files: readonly DataFile[], options: Options): Promise<Dataset> {
  return readContents(identify(files, options.name), options);
}

export async function readContents(contents: Contents, { name, label, ...images }: Options): Promise<Dataset> {
  // The checkpoints that were made on photos at full size also had the plain reading of folders and tables.
  const plain = images.plain ?? images.fullSize;
  if (contents.kind === "table") {
    const warnings: string[] = [];
    const file = plain ? contents.file : await asCsv(contents.file, warnings);
    const dataset = readTableDataset(file, { name, label, literal: plain });
    return { ...dataset, summary: { ...dataset.summary, warnings: [...warnings, ...dataset.summary.warnings] } };
  }
  if (contents.kind === "images") return readImageDataset(contents.files, name, { ...images, label, plain });
  if (label !== undefined) throw new InputError(`${name} holds images, which have no label column. Leave --label out.`);
  return readIdxDataset(contents.files, name);
}

/** Unlabelled examples, prepared as the task's own were. */
export async function readInputs(files: readonly DataFile[], task: Task): Promise<Examples> {
  const source = sourceOf(files);
  const contents = identify(files, source);
  const takesImages = task.shape.length === 3;
  if (takesImages === (contents.kind === "table")) {
    const wanted = takesImages ? "images: PNG, JPEG or an IDX file" : "a table with the columns that it was trained on";
    throw new InputError(`${source} does not suit this model, which takes ${wanted}.`);
  }
  if (contents.kind === "table") return readAsCsv(contents.file, task, readTableInputs);
  return contents.kind === "idx" ? readIdxInputs(contents.files, task) : readImageInputs(contents.files, task);
}

/**
 * A device's labelled examples, prepared as the task's own were. They may be of one class only.
 * @throws InputError that names how they differ from the task.
 */
export async function readRows(files: readonly DataFile[], task: Task): Promise<OwnRows> {
  const source = sourceOf(files);
  const contents = identify(files, source);
  if (contents.kind === "table") return readAsCsv(contents.file, task, readTableRows);
  if (task.shape.length !== 3) throw new InputError(`${source} holds images, but this run takes a table. Give a CSV.`);
  return (contents.kind === "idx" ? readIdxRows : readImageRows)(contents.files, task, source);
}

async function readAsCsv<T extends { warnings: readonly string[] }>(
  file: DataFile,
  task: Task,
  read: (csv: DataFile, task: Task) => T,
): Promise<T> {
  const warnings: string[] = [];
  const result = read(await asCsv(file, warnings, task), task);
  return { ...result, warnings: [...warnings, ...result.warnings] };
}

function sourceOf(files: readonly DataFile[]): string {
  return files.length === 1 ? files[0].path : "The folder";
}

/** Goes by content. Names only settle which of several text files is the table. */
export function identify(given: readonly DataFile[], source: string): Contents {
  const files = unpack(given, source);
  if (files.length === 0) throw new InputError(`${source} holds no data files.`);
  const images = files.filter(isImage);
  const idx = files.filter(isIdx);
  if (idx.length > images.length) return { kind: "idx", files: idx };
  // One picture beside a table illustrates it.
  if (images.length > 1 || images.length === files.length) return { kind: "images", files };
  const others = files.filter((file) => !isImage(file));
  return { kind: "table", file: onlyTable(others, source) };
}

/** In an order that does not depend on how the files came. A zip beside other data is taken for a copy of it. */
function unpack(given: readonly DataFile[], source: string): DataFile[] {
  const outer = withoutExtras(given);
  const files = outer.every(isArchive) ? withoutExtras(unzipAll(outer, allowance(source))) : outer;
  return gunzipAll(files, source)
    .map(({ path, bytes }) => ({ path: path.normalize(), bytes }))
    .sort((a, b) => (a.path < b.path ? -1 : 1));
}

function isArchive(file: DataFile): boolean {
  return isZip(file) && !isXlsx(file);
}

function withoutExtras(files: readonly DataFile[]): readonly DataFile[] {
  if (files.length === 1) return files;
  return files.filter((file) => !isClutter(file.path) && (!NOTES.test(file.path) || isImage(file)));
}

function onlyTable(files: readonly DataFile[], source: string): DataFile {
  const named = [TABLE_NAME, OTHER_TABLE_NAME].map((name) => files.filter(({ path }) => name.test(path)));
  const [file, another] = named.find(({ length }) => length > 0) ?? files;
  if (another)
    throw new InputError(`${source} holds several files, such as ${file.path} and ${another.path}. Give one table.`);
  if (isArchive(file) || isTar(file))
    throw new InputError(`${file.path} is an archive that cannot be read here. Unpack it first.`);
  return file;
}
