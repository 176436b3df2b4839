import { readFile, stat } from "node:fs/promises";
import { designFromCsv } from "../shared/coding/designs/index.ts";
import { decodeText } from "../shared/data/text.ts";
import { InputError, messageOf } from "../shared/input-error.ts";

const FILE_PREFIX = "file:";
/** The largest matrix takes 1.6 MB as NumPy writes it, and twice that in UTF-16. */
const MAX_BYTES = 4 * 2 ** 20;

/** The settings, with a design of `file:PATH` replaced by a name that holds the matrix, as a tab cannot read paths. */
export async function resolveDesign<Settings extends { design?: unknown }>(settings: Settings): Promise<Settings> {
  const { design } = settings;
  if (typeof design !== "string" || !design.startsWith(FILE_PREFIX)) return settings;
  try {
    return { ...settings, design: designFromCsv(await readText(design.slice(FILE_PREFIX.length))) };
  } catch (error) {
    throw new InputError(`--design ${design}: ${messageOf(error)}`, { cause: error });
  }
}

async function readText(path: string): Promise<string> {
  const stats = await stat(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ENOENT") throw error;
  });
  if (!stats?.isFile()) throw new Error("There is no such file. Give the path of a CSV of 0 and 1.");
  if (stats.size > MAX_BYTES) throw new Error("The file is larger than the limit of 4 MiB. Give a CSV of 0 and 1.");
  return decodeText(await readFile(path)).text;
}
