import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Rows } from "../../shared/data/dataset.ts";
import { pickRows } from "../../shared/data/rows.ts";
import { range } from "../../shared/lists.ts";
import { startTabgrad } from "./command.ts";

const DIGIT_SIDE = 28;

/** `tabgrad join` in a process of its own. The caller ends it. */
export function nodeWorker(joinUrl: string, flags: string[], nodeFlags: string[] = []) {
  return startTabgrad(["join", joinUrl, ...flags], nodeFlags);
}

export function ofClasses(rows: Rows, classes: readonly number[]): Rows {
  return pickRows(
    rows,
    range(rows.labels.length).filter((row) => classes.includes(rows.labels[row])),
  );
}

export function idxImages({ features, labels }: Rows): Buffer {
  return idx([labels.length, DIGIT_SIDE, DIGIT_SIDE], features);
}

/** Writes digits as a pair of IDX files, and resolves to their folder. */
export async function writeDigits(folder: string, rows: Rows): Promise<string> {
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, "images"), idxImages(rows));
  await writeFile(join(folder, "labels"), idx([rows.labels.length], rows.labels));
  return folder;
}

function idx(dimensions: number[], values: ArrayLike<number>): Buffer {
  const sizes = Buffer.from(Uint32Array.from(dimensions).buffer).swap32();
  return Buffer.concat([Uint8Array.of(0, 0, 8, dimensions.length), sizes, new Uint8Array(values)]);
}
