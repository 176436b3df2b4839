import { readFile, rename, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import {
  type Checkpoint,
  CHECKPOINT_FILE,
  MAX_CHECKPOINT_BYTES,
  readCheckpoint,
} from "../shared/cluster/checkpoint.ts";
import type { Emit } from "../shared/cluster/events.ts";
import { InputError, messageOf } from "../shared/input-error.ts";
import { writeWhole } from "./output.ts";

const PREVIOUS_FILE = "checkpoint.previous.tabgrad";

export async function readCheckpointFile(path: string): Promise<Checkpoint> {
  const bytes = await stat(path)
    .then(({ size }) =>
      size > MAX_CHECKPOINT_BYTES
        ? Promise.reject(new Error(`${path} is too large to be a checkpoint.`))
        : readFile(path),
    )
    .catch((error: unknown) => {
      throw new InputError(`--resume must name a ${CHECKPOINT_FILE} file: ${messageOf(error)}`);
    });
  return readCheckpoint(bytes, path);
}

/** Keeps the folder's checkpoint current. One from another run is moved aside first, in case `--resume` was forgotten. */
export function checkpointStore(
  folder: string,
  emit: Emit,
  resumedFrom?: string,
): (bytes: Uint8Array) => Promise<void> {
  const path = join(folder, CHECKPOINT_FILE);
  let isOurs = resumedFrom !== undefined && resolve(resumedFrom) === resolve(path);
  return async (bytes) => {
    if (!isOurs && (await stat(path).catch(() => undefined))?.isFile()) {
      await rename(path, join(folder, PREVIOUS_FILE));
      emit({ type: "warning", message: `The checkpoint of an earlier run is now ${join(folder, PREVIOUS_FILE)}.` });
    }
    isOurs = true;
    await writeWhole(path, bytes);
  };
}
