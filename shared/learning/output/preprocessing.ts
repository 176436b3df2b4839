import type { DataFile, Task } from "../../data/dataset.ts";
import { hasText, taskSchema } from "../../data/task.ts";
import { InputError } from "../../input-error.ts";
import { readJson } from "../own/saved-model.ts";

const LATEST_VERSION = 3;

/** What the model's last layer gives. */
export type OutputKind = "probabilities" | "logits" | "value";

export interface Preprocessing {
  readonly task: Task;
  /** Whether the model begins with an extractor, whose images are resized bilinearly. */
  readonly resamples: boolean;
}

/** The content of preprocessing.json. An exported model holds its own centring and its extractor, and takes pixels. */
export function describePreprocessing(task: Task, output: OutputKind): object {
  const { centring, extractor, ...rest } = task;
  return {
    version: versionOf(task),
    output,
    ...rest,
    ...(extractor && { shape: extractor.shape, resize: "bilinear" }),
  };
}

/** The earliest that can hold the task, so that older releases read what they can. */
function versionOf(task: Task): number {
  if (task.target || task.extractor || hasText(task)) return 3;
  return task.table?.columns.some((column) => "unit" in column || "dates" in column) ? 2 : 1;
}

export function readPreprocessing(file: DataFile): Preprocessing {
  const { version, output, resize, ...task } = Object(readJson(file)) as Record<string, unknown>;
  if (typeof version === "number" && version > LATEST_VERSION) {
    throw new InputError(
      `${file.path} has version ${version}, and this tabgrad reads version ${LATEST_VERSION}. Upgrade tabgrad.`,
    );
  }
  const result = taskSchema.safeParse(task);
  const isKnown = Number.isInteger(version) && Number(version) > 0;
  if (isKnown && output && result.success) return { task: result.data, resamples: resize === "bilinear" };
  throw new InputError(`${file.path} is not as tabgrad writes it. Copy it again, or train again with --out.`);
}
