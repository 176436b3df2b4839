import type { DataFile, Dataset } from "./dataset.ts";
import { readIdxDataset } from "./idx.ts";

/** @throws InputError that names the file at fault. */
export function readDataset(files: readonly DataFile[], { name }: { name: string; label?: string }): Promise<Dataset> {
  return Promise.resolve().then(() => readIdxDataset(files, name));
}
