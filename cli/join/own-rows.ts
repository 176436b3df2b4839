import type { ClusterWorker } from "../../shared/cluster/worker/worker.ts";
import type { DataFile, Rows, Task } from "../../shared/data/dataset.ts";
import { asCsv } from "../../shared/data/formats/csv.ts";
import { identify, readRows } from "../../shared/data/read.ts";
import { previewTable } from "../../shared/data/table/read.ts";
import { readFiles } from "../../training/data.ts";
import { extractionProgress } from "../../training/features.ts";
import { warn } from "../printable.ts";

/** The least time between two lines of progress. */
const PROGRESS_MS = 2000;

/** Refuses, before anyone is called, the files that no task could take. */
export async function readOwnFiles(path: string): Promise<DataFile[]> {
  const files = await readFiles(path);
  const contents = identify(files, path);
  if (contents.kind === "table") previewTable(await asCsv(contents.file, []));
  return files;
}

/** The files as the task asks for them. Its extractor, if it has one, comes from the coordinator and runs here. */
export async function readOwnRows(
  files: readonly DataFile[],
  task: Task,
  { downloads }: ClusterWorker,
  signal: AbortSignal,
): Promise<Rows> {
  const { extractor } = task;
  const model =
    extractor &&
    (await (
      await import("../../shared/learning/features/extractor.ts")
    ).openExtractor(extractor.name, await downloads.attachment(extractor.digest)));
  let shownAt = -Infinity;
  function show(line: string): void {
    if (performance.now() - shownAt < PROGRESS_MS) return;
    shownAt = performance.now();
    process.stderr.write(`${line}\n`);
  }
  const onProgress = model && extractionProgress(show, signal);
  const { rows, warnings } = await readRows(files, task, { model, onProgress }).finally(() => model?.dispose());
  warnings.forEach(warn);
  return rows;
}
