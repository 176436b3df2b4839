import type { OwnRows, Task } from "../../../shared/data/dataset.ts";
import { allowance, isClutter } from "../../../shared/data/limits.ts";
import { canSketch } from "../../../shared/data/sketch.ts";
import { InputError } from "../../../shared/input-error.ts";
import { MAX_OWN_BYTES } from "../../../shared/wire/messages.ts";
import type { DroppedFile } from "../../common/drop-zone.tsx";
import { connectThread } from "../../common/thread.ts";
import type { Drawing, Upload } from "./additions.ts";
import type { ReaderThread } from "./reader-thread.ts";

/** @throws InputError, before anything is read, if they are too large or too many. */
export async function uploadOf(chosen: readonly DroppedFile[]): Promise<Upload> {
  const wanted = chosen.filter(({ path }) => !isClutter(path));
  const tops = [...new Set(chosen.map(({ path }) => path.split("/")[0]))];
  const name = tops.length === 1 ? tops[0] : `${tops[0]} and ${tops.length - 1} more`;
  const admit = allowance(name);
  for (const { file } of wanted) admit(file.size);
  requireRoom(
    name,
    wanted.reduce((total, { file }) => total + file.size, 0),
  );
  const files = [];
  for (const { path, file } of wanted) files.push({ path, bytes: new Uint8Array(await file.arrayBuffer()) });
  return { kind: "upload", name, files };
}

export function requireRoom(name: string, bytes: number): void {
  if (bytes <= MAX_OWN_BYTES) return;
  throw new InputError(`${name} would take this device over its limit of ${MAX_OWN_BYTES / 2 ** 20} MiB. Bring less.`);
}

/** Rejects, naming the difference, if it does not suit the task. */
export async function readAddition(addition: Drawing | Upload, task: Task): Promise<OwnRows> {
  if (addition.kind === "upload") return readUpload(addition, task);
  const label = task.classes.indexOf(addition.label);
  if (!canSketch(task) || label < 0) throw new InputError(`This task has no use for a drawn ${addition.label}.`);
  return { rows: { features: addition.pixels, labels: Uint16Array.of(label) }, warnings: [] };
}

async function readUpload({ files }: Upload, task: Task): Promise<OwnRows> {
  const worker = new Worker(new URL("./reader-thread.ts", import.meta.url), { type: "module" });
  try {
    return await new Promise((resolve, reject) => {
      const reader = connectThread<ReaderThread>(worker, (problem) => reject(new Error(problem)));
      reader.readRows(files, task).then(resolve, reject);
    });
  } finally {
    worker.terminate();
  }
}
