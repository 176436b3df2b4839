import { isZip, unzipAll } from "../../../shared/data/archive.ts";
import type { DataFile } from "../../../shared/data/dataset.ts";
import { modelAllowance } from "../../../shared/learning/own/saved-model.ts";
import type { DroppedFile } from "../../common/drop-zone.tsx";

export interface ModelFiles {
  readonly name: string;
  readonly files: DataFile[];
}

/** @throws InputError, before anything is read, if they are too large. */
export async function readChosen(chosen: readonly DroppedFile[]): Promise<DataFile[]> {
  const admit = modelAllowance();
  for (const { file } of chosen) admit(file.size);
  return Promise.all(chosen.map(async ({ path, file }) => ({ path, bytes: new Uint8Array(await file.arrayBuffer()) })));
}

/** A model's files, which may come in a zip, as the page's own download does. */
export async function readChosenModel(chosen: readonly DroppedFile[]): Promise<DataFile[]> {
  const files = await readChosen(chosen);
  return files.every(isZip) ? unzipAll(files, modelAllowance()) : files;
}
