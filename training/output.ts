import { existsSync } from "node:fs";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Report } from "../shared/cluster/report.ts";
import { InputError, messageOf } from "../shared/input-error.ts";
import { FILES } from "../shared/learning/output/names.ts";

export interface RunOutput {
  readonly report: Report;
  /** What `--out` is to hold, by name. */
  readonly files: Readonly<Record<string, Uint8Array>>;
}

/** Makes the folder and writes to it, so that a bad `--out` is found before the training and not after. */
export async function prepareOutput(folder: string): Promise<void> {
  const probe = draftOf(join(folder, FILES.report));
  try {
    await mkdir(folder, { recursive: true });
    await writeFile(probe, "");
    await rm(probe);
  } catch (error) {
    throw new InputError(`--out must be a folder that you can write to, and "${folder}" is not: ${messageOf(error)}`);
  }
}

export function holdsOutput(folder: string): boolean {
  return existsSync(join(folder, FILES.report));
}

/** No file is replaced until all are written in full. The report comes last, so it marks a complete folder. */
export async function writeOutput(folder: string, { files }: RunOutput): Promise<void> {
  const contents = Object.entries(files);
  const paths = contents.map(([name]) => join(folder, name));
  try {
    for (const [name, content] of contents) await writeFile(draftOf(join(folder, name)), content);
    for (const path of paths) await rename(draftOf(path), path);
  } finally {
    await Promise.all(paths.map((path) => rm(draftOf(path), { force: true })));
  }
}

/** Replaces a file in one step, so that a kill or a power cut leaves the old content or the new. */
export async function writeWhole(path: string, content: Uint8Array | string, mode?: number): Promise<void> {
  try {
    await writeFile(draftOf(path), content, { mode, flush: true });
    await rename(draftOf(path), path);
  } finally {
    await rm(draftOf(path), { force: true });
  }
}

function draftOf(path: string): string {
  return `${path}.${process.pid}.part`;
}
