import { InputError } from "../input-error.ts";

const MAX_GIB = 1;
const MAX_FILES = 100_000;
/** In all the rows of a table, or of images that have been through an extractor. */
export const MAX_VALUES = 50_000_000;

/**
 * Counts files against the limits. Give it each file's size before reading or unpacking the file.
 * @param source What holds the files, for the message.
 */
export function allowance(source: string): (bytes: number, newFiles?: number) => void {
  let [files, total] = [0, 0];
  const refusal = (limit: string) =>
    new InputError(`${source} holds more than the limit of ${limit}. Use a part of it.`);
  return (bytes, newFiles = 1) => {
    total += bytes;
    if (total > MAX_GIB * 2 ** 30) throw refusal(`${MAX_GIB} GiB`);
    files += newFiles;
    if (files > MAX_FILES) throw refusal(`${MAX_FILES.toLocaleString("en")} files`);
  };
}

/** Whether an operating system or a tool, and not the user, put this file among the data. */
export function isClutter(path: string): boolean {
  return /(^|\/)(\.(?!\.?\/)|__MACOSX(\/|$)|(thumbs\.db|desktop\.ini|icon\r)$)/i.test(path);
}
