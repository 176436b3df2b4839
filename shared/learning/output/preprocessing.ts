import type { DataFile, Task } from "../../data/dataset.ts";
import { taskSchema } from "../../data/task.ts";
import { InputError } from "../../input-error.ts";
import { readJson } from "../own/saved-model.ts";

const VERSION = 1;

/** The content of preprocessing.json. `output` says whether the model ends in a softmax. */
export function describePreprocessing(task: Task, output: "probabilities" | "logits"): object {
  return { version: VERSION, output, ...task };
}

export function readPreprocessing(file: DataFile): Task {
  const { version, output, ...task } = Object(readJson(file)) as Record<string, unknown>;
  if (typeof version === "number" && version > VERSION) {
    throw new InputError(
      `${file.path} has version ${version}, and this tabgrad reads version ${VERSION}. Upgrade tabgrad.`,
    );
  }
  const result = taskSchema.safeParse(task);
  if (version === VERSION && output && result.success) return result.data;
  throw new InputError(`${file.path} is not as tabgrad writes it. Copy it again, or train again with --out.`);
}
