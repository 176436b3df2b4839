import type { DataFile, Task } from "../../data/dataset.ts";
import { taskSchema } from "../../data/task.ts";
import { InputError } from "../../input-error.ts";
import { readJson } from "../own/saved-model.ts";

/** Version 2 gives a column a unit or dates. A task with neither is written as version 1, which older releases read. */
const VERSION = 2;

/** The content of preprocessing.json. `output` says whether the model ends in a softmax. */
export function describePreprocessing(task: Task, output: "probabilities" | "logits"): object {
  const needsLatest = task.table?.columns.some((column) => "unit" in column || "dates" in column);
  return { version: needsLatest ? VERSION : 1, output, ...task };
}

export function readPreprocessing(file: DataFile): Task {
  const { version, output, ...task } = Object(readJson(file)) as Record<string, unknown>;
  if (typeof version === "number" && version > VERSION) {
    throw new InputError(
      `${file.path} has version ${version}, and this tabgrad reads version ${VERSION}. Upgrade tabgrad.`,
    );
  }
  const result = taskSchema.safeParse(task);
  if ((version === 1 || version === VERSION) && output && result.success) return result.data;
  throw new InputError(`${file.path} is not as tabgrad writes it. Copy it again, or train again with --out.`);
}
