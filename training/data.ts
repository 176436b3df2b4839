import { readdir, readFile, realpath, stat } from "node:fs/promises";
import { basename, join, posix, resolve } from "node:path";
import type { DataFile, Dataset } from "../shared/data/dataset.ts";
import { shrinkPhoto } from "../shared/data/images/decode.ts";
import { allowance, isClutter } from "../shared/data/limits.ts";
import { readDataset, type ReadOptions } from "../shared/data/read.ts";
import { InputError, isBadInput, messageOf } from "../shared/input-error.ts";
import { MNIST_DIR } from "../signaling-server/mnist.ts";

/** Reads the file or folder that `--data` names. */
export async function readData(path: string, options: Omit<ReadOptions, "name"> = {}): Promise<Dataset> {
  const files = await readFiles(path === "mnist" ? MNIST_DIR : path, { fullSize: options.asFirstRelease });
  return readDataset(files, { ...options, name: basename(resolve(path)) });
}

/** A file, or the files under a folder with their paths inside it. Photos are shrunk, unless `fullSize` is set. */
export async function readFiles(path: string, { fullSize = false } = {}): Promise<DataFile[]> {
  try {
    const files: DataFile[] = [];
    for (const { name, source } of await listFiles(path)) {
      const file = { path: name, bytes: await readFile(source) };
      files.push(fullSize ? file : await shrinkPhoto(file));
    }
    return files;
  } catch (error) {
    if (isBadInput(error)) throw error;
    const { code, path: culprit = path } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") throw new InputError(`${culprit} does not exist. Check the path.`);
    throw new InputError(`${culprit} cannot be read: ${messageOf(error)}`);
  }
}

/** Stops at the limits, as the path may name a whole disk by mistake. */
async function listFiles(root: string): Promise<{ name: string; source: string }[]> {
  const admit = allowance(root);
  const found: { name: string; source: string }[] = [];
  async function visit(name: string, ancestors: string[]): Promise<void> {
    const source = join(root, name);
    const stats = await stat(source);
    if (stats.isFile()) {
      admit(stats.size);
      found.push({ name: name || basename(root), source });
    } else if (stats.isDirectory()) {
      const folder = await realpath(source);
      // A symbolic link may lead back up.
      if (ancestors.includes(folder)) return;
      for (const child of (await readdir(source)).sort()) {
        if (!isClutter(child)) await visit(posix.join(name, child), [...ancestors, folder]);
      }
    }
  }
  await visit("", []);
  return found;
}
