import { readFile, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { z } from "zod";
import { writeWhole } from "../training/output.ts";

// What `run` leaves in its folder so that its workers find their way back after a kill.

const ROOM_FILE = "room.json";
const OWNER_ONLY = 0o600;

/** Apart from the checkpoint, which may be shared, because the secret lets its holder be the room's coordinator. */
const savedRoom = z.object({ version: z.literal(1), port: z.int(), secret: z.string(), tabs: z.int().nonnegative() });
export type SavedRoom = Omit<z.output<typeof savedRoom>, "version">;

/** Nothing, if there is none beside the checkpoint: the run then opens a new room. */
export async function readSavedRoom(checkpointPath: string): Promise<SavedRoom | undefined> {
  try {
    return savedRoom.parse(JSON.parse(await readFile(join(dirname(checkpointPath), ROOM_FILE), "utf8")));
  } catch {
    return undefined;
  }
}

export function writeSavedRoom(folder: string, room: SavedRoom): Promise<void> {
  return writeWhole(join(folder, ROOM_FILE), JSON.stringify({ version: 1, ...room }), OWNER_ONLY);
}

export function removeSavedRoom(folder: string): Promise<void> {
  return rm(join(folder, ROOM_FILE), { force: true });
}
