import { expose } from "comlink";
import { packDataset } from "../../../shared/cluster/packed-rows.ts";
import type { DataFile, Dataset, DataSummary, TablePreview, Task } from "../../../shared/data/dataset.ts";
import { asCsv } from "../../../shared/data/formats/csv.ts";
import { shrinkPhoto } from "../../../shared/data/images/decode.ts";
import { type Extractor, inputsOf, type OnProgress } from "../../../shared/data/images/extraction.ts";
import { allowance, isClutter } from "../../../shared/data/limits.ts";
import { type Contents, identify, readContents, type ReadOptions } from "../../../shared/data/read.ts";
import { sliceRows } from "../../../shared/data/rows.ts";
import { previewTable } from "../../../shared/data/table/read.ts";
import { messageOf } from "../../../shared/input-error.ts";
import type { DroppedFile } from "../../common/drop-zone.tsx";
import type { ModelFiles } from "../model/chosen-files.ts";
import type { ChosenData } from "./chosen-data.ts";

const THUMBNAILS_PER_CLASS = 6;
const PROGRESS_STEPS = 100;

export interface Source extends Pick<ReadOptions, "name" | "label" | "asFirstRelease"> {
  readonly files: DroppedFile[];
}

/** What the page's other settings say of how to read. Most apply only to a table, or only to images. */
export interface Reading extends Pick<ReadOptions, "task" | "modelInputs" | "isPrivate"> {
  readonly features?: "mobilenet" | ModelFiles;
}

export interface ParsedData {
  readonly task: Task;
  readonly packed: Blob;
  readonly summary?: DataSummary;
  readonly testRows: number;
  readonly heldOut?: boolean;
  /** The pixels of a few images of each class. A table has none, and nor do features. */
  readonly thumbnails: Uint8Array[][];
}

export interface RefusedData {
  readonly problem: string;
  /** Present if another label column may help. */
  readonly table?: Pick<TablePreview, "header" | "firstRows">;
}

async function read(
  source: Source,
  { features, isPrivate, ...ofTables }: Reading,
  onProgress: OnProgress,
): Promise<ParsedData | RefusedData> {
  let contents: Contents | undefined;
  try {
    contents = identify(await load(source, onProgress), source.name);
    const extractor = features && contents.kind === "images" ? await loadExtractor(features) : undefined;
    const options = contents.kind === "table" ? ofTables : { extractor, onProgress: throttled(onProgress) };
    const dataset = await readContents(contents, { ...source, ...options, isPrivate });
    const { task, summary, heldOut, test } = dataset;
    return {
      task,
      packed: pack(dataset),
      summary,
      heldOut,
      testRows: test.labels.length,
      thumbnails: thumbnails(dataset),
    };
  } catch (error) {
    return {
      problem: messageOf(error),
      table: contents?.kind === "table" ? await tryPreview(contents.file) : undefined,
    };
  }
}

/** A task of these classes on MobileNet's features, with no rows: devices are to bring them all. */
async function describePhotos(classes: string[]): Promise<ChosenData> {
  const extractor = await loadExtractor("mobilenet");
  const [name, task] = ["photos", { ...inputsOf(extractor), classes }];
  const none = { features: new Float32Array(), labels: new Uint16Array() };
  return { name, task, packed: pack({ name, task, train: none, test: none, extractor: extractor.architecture }) };
}

async function loadExtractor(features: NonNullable<Reading["features"]>): Promise<Extractor> {
  const { loadMobileNet, readExtractor } = await import("../../common/extractors.ts");
  return features === "mobilenet" ? loadMobileNet() : readExtractor(features.name, features.files);
}

function pack(dataset: Dataset): Blob {
  return new Blob([packDataset(dataset) as Uint8Array<ArrayBuffer>]);
}

/** Photos are shrunk as they are read, so that only one is ever in memory whole. */
async function load({ name, files, asFirstRelease }: Source, onProgress: OnProgress): Promise<DataFile[]> {
  const wanted = files.filter(({ path }) => !isClutter(path));
  const admit = allowance(name);
  for (const { file } of wanted) admit(file.size);
  const loaded: DataFile[] = [];
  for (const { path, file } of wanted) {
    const whole = { path, bytes: new Uint8Array(await file.arrayBuffer()) };
    const shrunk = asFirstRelease ? whole : await shrinkPhoto(whole);
    loaded.push(shrunk);
    if (shrunk !== whole) onProgress(loaded.length, wanted.length);
  }
  return loaded;
}

function throttled(onProgress: OnProgress): OnProgress {
  return (decoded, total) => {
    if (decoded % Math.ceil(total / PROGRESS_STEPS) === 0) onProgress(decoded, total);
  };
}

function thumbnails({ task, train }: Dataset): Uint8Array[][] {
  const byClass = task.classes.map((): Uint8Array[] => []);
  if (task.table ?? task.extractor) return byClass;
  train.labels.forEach((label, row) => {
    // A copy, since posting a view would clone the whole set.
    const isWanted = byClass[label].length < THUMBNAILS_PER_CLASS;
    if (isWanted) byClass[label].push(new Uint8Array(sliceRows(train, row, row + 1).features));
  });
  return byClass;
}

async function tryPreview(file: DataFile): Promise<RefusedData["table"]> {
  try {
    return previewTable(await asCsv(file, []));
  } catch {
    return undefined;
  }
}

const reader = { read, describePhotos };
export type ReaderThread = typeof reader;

expose(reader);
