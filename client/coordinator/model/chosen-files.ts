import type { DataFile } from "../../../shared/data/dataset.ts";
import { InputError } from "../../../shared/input-error.ts";
import { MAX_MODEL_BYTES } from "../../../shared/learning/own/saved-model.ts";
import type { DroppedFile } from "../../common/drop-zone.tsx";

/** @throws InputError, before anything is read, if they are too large. */
export async function readChosen(chosen: readonly DroppedFile[]): Promise<DataFile[]> {
  if (chosen.reduce((total, { file }) => total + file.size, 0) > MAX_MODEL_BYTES) {
    throw new InputError(`These files hold more than the limit of ${MAX_MODEL_BYTES / 2 ** 20} MiB. Choose fewer.`);
  }
  return Promise.all(chosen.map(async ({ path, file }) => ({ path, bytes: new Uint8Array(await file.arrayBuffer()) })));
}
