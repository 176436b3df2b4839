import { proxy, type Remote, transfer } from "comlink";
import { MAX_OWN_BYTES } from "../../../shared/cluster/protocol.ts";
import { inputsOfExamples } from "../../../shared/data/batch.ts";
import type { DataFile, OwnRows, Task } from "../../../shared/data/dataset.ts";
import type { OnProgress } from "../../../shared/data/images/extraction.ts";
import { allowance, isClutter } from "../../../shared/data/limits.ts";
import { canSketch } from "../../../shared/data/sketch.ts";
import { InputError } from "../../../shared/input-error.ts";
import { sum } from "../../../shared/lists.ts";
import { type DroppedFile, nameOf } from "../../common/drop-zone.tsx";
import { connectThread } from "../../common/thread.ts";
import type { Extract } from "../extraction.ts";
import type { Drawing, Upload } from "./additions.ts";
import type { ReaderThread } from "./reader-thread.ts";

/**
 * Photos are shrunk one at a time, and count against the device's limit at their new size.
 * @throws InputError if they are too large or too many. Photos apart, that is before anything is read.
 */
export async function uploadOf(chosen: readonly DroppedFile[]): Promise<Upload> {
  const name = nameOf(chosen);
  const wanted = chosen.filter(({ path }) => !isClutter(path));
  const admit = allowance(name);
  for (const { file } of wanted) admit(file.size);
  requireWithinLimit(name, sum(wanted.filter((one) => !isJpeg(one)).map(({ file }) => file.size)));
  return withReader(async (reader) => {
    const files: DataFile[] = [];
    let total = 0;
    for (const one of wanted) {
      const whole = { path: one.path, bytes: new Uint8Array(await one.file.arrayBuffer()) };
      const shrunk = isJpeg(one) ? await reader.shrinkPhoto(transfer(whole, [whole.bytes.buffer])) : whole;
      total += shrunk.bytes.length;
      requireWithinLimit(name, total);
      files.push(shrunk);
    }
    return { kind: "upload", name, files };
  });
}

function isJpeg({ path, file }: DroppedFile): boolean {
  return file.type === "image/jpeg" || /\.jpe?g$/i.test(path);
}

export function requireWithinLimit(name: string, bytes: number): void {
  if (bytes <= MAX_OWN_BYTES) return;
  throw new InputError(`${name} would take this device over its limit of ${MAX_OWN_BYTES / 2 ** 20} MiB. Bring less.`);
}

/** Rejects, naming the difference, if it does not suit the task. */
export async function readAddition(
  addition: Drawing | Upload,
  task: Task,
  extract: Extract,
  onProgress: OnProgress,
): Promise<OwnRows> {
  if (addition.kind === "upload") {
    return withReader((reader) => reader.readRows(addition.files, task, proxy(extract), proxy(onProgress)));
  }
  const label = task.classes.indexOf(addition.label);
  if (!canSketch(task) || label < 0) throw new InputError(`This task has no use for a drawn ${addition.label}.`);
  return { rows: { features: addition.pixels, labels: Uint16Array.of(label) }, warnings: [] };
}

/** One photo as a row of the task. */
export async function readPhoto({ path, file }: DroppedFile, task: Task, extract: Extract): Promise<Float32Array> {
  allowance(path)(file.size);
  const photo = { path, bytes: new Uint8Array(await file.arrayBuffer()) };
  return inputsOfExamples(await withReader((reader) => reader.readInputs([photo], task, proxy(extract))));
}

/** In a thread of its own, whose end frees the memory. */
async function withReader<T>(action: (reader: Remote<ReaderThread>) => Promise<T>): Promise<T> {
  const worker = new Worker(new URL("./reader-thread.ts", import.meta.url), { type: "module" });
  try {
    return await new Promise<T>((resolve, reject) => {
      const reader = connectThread<ReaderThread>(worker, (problem) => reject(new Error(problem)));
      action(reader).then(resolve, reject);
    });
  } finally {
    worker.terminate();
  }
}
