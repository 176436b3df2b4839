import { readFile, realpath, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import type { DataFile } from "../shared/data/dataset.ts";
import { InputError, messageOf } from "../shared/input-error.ts";
import { MAX_MODEL_BYTES, weightPaths } from "../shared/learning/own/saved-model.ts";

/** The model.json that a flag names, and those of its weight files that exist. */
export async function readModel(path: string, flag = "--model"): Promise<DataFile[]> {
  const [json] = await readPresent(dirname(path), [basename(path)]);
  if (!json) throw new InputError(`${flag} cannot be read: ${path} does not exist.`);
  return [json, ...(await readPresent(dirname(path), weightPaths(json)))];
}

/** Those of the named files that a model's folder has. None may lead out of it. */
export async function readPresent(folder: string, names: readonly string[]): Promise<DataFile[]> {
  const files: DataFile[] = [];
  let bytes = 0;
  for (const path of new Set(names)) {
    try {
      const source = await realpath(join(folder, path));
      const route = relative(await realpath(folder), source);
      if (route.split(sep)[0] === ".." || isAbsolute(route)) throw new Error("it links out of the model's folder.");
      const stats = await stat(source);
      if (!stats.isFile()) throw new Error("it is not a file.");
      bytes += stats.size;
      if (bytes > MAX_MODEL_BYTES) throw new Error(`a model may take ${MAX_MODEL_BYTES / 2 ** 20} MiB at most.`);
      files.push({ path, bytes: await readFile(source) });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") continue;
      throw new InputError(`${join(folder, path)} cannot be read: ${messageOf(error)}`);
    }
  }
  return files;
}
