import { InputError } from "../input-error.ts";
import { gunzipAll, isTar, isXlsx, isZip, unzipAll } from "./archive.ts";
import type { DataFile, Dataset, Examples, OwnRows, Task } from "./dataset.ts";
import { asCsv } from "./formats/csv.ts";
import { isIdx, readIdxDataset, readIdxInputs, readIdxRows } from "./idx.ts";
import { isImage } from "./images/decode.ts";
import {
  type ImageOptions,
  readImageDataset,
  readImageInputs,
  readImageRows,
  type SettledOptions,
} from "./images/read.ts";
import { allowance, isClutter } from "./limits.ts";
import { readTableDataset, readTableInputs, readTableRows, type TableOptions } from "./table/read.ts";
import { takesImages } from "./task.ts";

/** What comes with published data, and is not data. */
const NOTES = /(^|\/)(readme|licen[cs]e)[^/]*$|\.(md|names|pdf)$/i;
const TABLE_NAME = /\.[ct]sv(\.gz)?$/i;
const OTHER_TABLE_NAME = /\.(arff|xlsx|jsonl|ndjson)(\.gz)?$/i;

/** Unpacked files, and what they turned out to be. */
export type Contents = { kind: "idx" | "images"; files: DataFile[] } | { kind: "table"; file: DataFile };

/** `asFirstRelease` reads the files as that did, for the checkpoints that it made. */
export type ReadOptions = ImageOptions & TableOptions;

/** @throws InputError that names the file at fault. */
export async function readDataset(files: readonly DataFile[], options: ReadOptions): Promise<Dataset> {
  return readContents(identify(files, options.name), options);
}

export async function readContents(contents: Contents, options: ReadOptions): Promise<Dataset> {
  const { name, label, task, extractor, asFirstRelease } = options;
  if (extractor && contents.kind !== "images") throw needsImages(name);
  if (contents.kind === "table") {
    const warnings: string[] = [];
    const dataset = readTableDataset(asFirstRelease ? contents.file : await asCsv(contents.file, warnings), options);
    return { ...dataset, summary: after(warnings, dataset.summary) };
  }
  if (task === "regression")
    throw new InputError(`${name} holds images, and a regression takes a table. Leave --task out.`);
  if (contents.kind === "images") return readImageDataset(contents.files, name, options);
  if (label !== undefined) throw new InputError(`${name} holds images, which have no label column. Leave --label out.`);
  return readIdxDataset(contents.files, name, options);
}

export function needsImages(source: string): InputError {
  return new InputError(`--features takes PNG or JPEG images, and ${source} holds none. Give photos, or leave it out.`);
}

/** Unlabelled examples, prepared as the task's own were. */
export async function readInputs(
  files: readonly DataFile[],
  task: Task,
  options: SettledOptions = {},
): Promise<Examples> {
  const source = sourceOf(files);
  const contents = identify(files, source);
  if (takesImages(task) === (contents.kind === "table") || (options.model && contents.kind === "idx")) {
    const images = options.model ? "images: PNG or JPEG" : "images: PNG, JPEG or an IDX file";
    const wanted = takesImages(task) ? images : "a table with the columns that it was trained on";
    throw new InputError(`${source} does not suit this model, which takes ${wanted}.`);
  }
  if (contents.kind === "table") return readAsCsv(contents.file, task, readTableInputs);
  return contents.kind === "idx" ? readIdxInputs(contents.files, task) : readImageInputs(contents.files, task, options);
}

/**
 * A device's labelled examples, prepared as the task's own were. They may be of one class only.
 * @throws InputError that names how they differ from the task.
 */
export async function readRows(files: readonly DataFile[], task: Task, options?: SettledOptions): Promise<OwnRows> {
  const source = sourceOf(files);
  const contents = identify(files, source);
  if (task.extractor && contents.kind !== "images") {
    throw new InputError(`${source} holds no photos, which this run takes. Give PNG or JPEG files.`);
  }
  if (contents.kind === "table") return readAsCsv(contents.file, task, readTableRows);
  if (!takesImages(task)) throw new InputError(`${source} holds images, but this run takes a table. Give a CSV.`);
  return contents.kind === "idx"
    ? readIdxRows(contents.files, task, source)
    : readImageRows(contents.files, task, source, options);
}

async function readAsCsv<T extends Warned>(
  file: DataFile,
  task: Task,
  read: (csv: DataFile, task: Task) => T,
): Promise<T> {
  const warnings: string[] = [];
  return after(warnings, read(await asCsv(file, warnings, task), task));
}

interface Warned {
  readonly warnings: readonly string[];
}

/** Puts earlier warnings before a result's own. */
function after<T extends Warned>(warnings: readonly string[], result: T): T {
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
