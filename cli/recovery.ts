import { readFile, rename, rm, stat } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { z } from "zod";
import {
  type Checkpoint,
  CHECKPOINT_FILE,
  MAX_CHECKPOINT_BYTES,
  readCheckpoint,
} from "../shared/cluster/checkpoint.ts";
import { InputError, messageOf } from "../shared/input-error.ts";
import { writeWhole } from "../training/output.ts";
import { warn } from "./printable.ts";

// What a run leaves in its folder so that it can go on after a kill.

const PREVIOUS_FILE = "checkpoint.previous.tabgrad";
const ROOM_FILE = "room.json";
const OWNER_ONLY = 0o600;

/** Apart from the checkpoint, which may be shared, because the secret lets its holder be the room's coordinator. */
const savedRoom = z.object({ version: z.literal(1), port: z.int(), secret: z.string(), tabs: z.int().nonnegative() });
export type SavedRoom = Omit<z.output<typeof savedRoom>, "version">;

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
export function checkpointStore(folder: string, resumedFrom?: string): (bytes: Uint8Array) => Promise<void> {
  const path = join(folder, CHECKPOINT_FILE);
  let isOurs = resumedFrom !== undefined && resolve(resumedFrom) === resolve(path);
  return async (bytes) => {
    if (!isOurs && (await stat(path).catch(() => undefined))?.isFile()) {
      await rename(path, join(folder, PREVIOUS_FILE));
      warn(`The checkpoint of an earlier run is now ${join(folder, PREVIOUS_FILE)}.`);
    }
    isOurs = true;
    await writeWhole(path, bytes);
  };
}

/** Nothing, if there is none beside the checkpoint: the run then opens a new room. */
export async function readSavedRoom(checkpointPath: string): Promise<SavedRoom | undefined> {
  try {
    return savedRoom.parse(JSON.parse(await readFile(join(dirname(checkpointPath), ROOM_FILE), "utf8")));
  } catch {
    return undefined;
  }
}

export function writeSavedRoom(folder: string, note: SavedRoom): Promise<void> {
  return writeWhole(join(folder, ROOM_FILE), JSON.stringify({ version: 1, ...note }), OWNER_ONLY);
}

export function removeSavedRoom(folder: string): Promise<void> {
  return rm(join(folder, ROOM_FILE), { force: true });
}
