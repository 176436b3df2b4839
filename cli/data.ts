import { readdir, readFile, stat } from "node:fs/promises";
import { basename, join, resolve, sep } from "node:path";
import type { DataFile, Dataset } from "../shared/data/dataset.ts";
import { readDataset } from "../shared/data/read.ts";
import { InputError, messageOf } from "../shared/input-error.ts";
import { MNIST_DIR } from "../signaling-server/mnist.ts";

/** Checked before anything is read, as `--data` may name a whole disk by mistake. */
const MAX_BYTES = 2 ** 30;

/** Reads the file or folder that `--data` names. */
export async function readData(path: string): Promise<Dataset> {
  const files = await readFiles(path === "mnist" ? MNIST_DIR : path).catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === "ENOENT" ? `${error.path} does not exist. Give mnist, or a path.` : messageOf(error);
    throw new InputError(`--data cannot be read: ${cause}`);
  });
  return readDataset(files, { name: basename(resolve(path)) });
}

async function readFiles(path: string): Promise<DataFile[]> {
  const isFolder = (await stat(path)).isDirectory();
  const names = isFolder ? (await readdir(path, { recursive: true })).sort() : [""];
  const found: { name: string; source: string }[] = [];
  let bytes = 0;
  for (const name of names) {
    const source = join(path, name);
    const stats = await stat(source);
    if (!stats.isFile()) continue;
    bytes += stats.size;
    if (bytes > MAX_BYTES) throw new Error(`${path} holds more than the limit of 1 GiB.`);
    found.push({ name: isFolder ? name.replaceAll(sep, "/") : basename(path), source });
  }
  const files: DataFile[] = [];
  for (const { name, source } of found) files.push({ path: name, bytes: await readFile(source) });
  return files;
}
