import Papa from "papaparse";
import { InputError } from "../../input-error.ts";
import { isXlsx } from "../archive.ts";
import type { DataFile, Task } from "../dataset.ts";
import { decodeText, isUnicode } from "../text.ts";
import { isArff, readArff } from "./arff.ts";
import { decodeAs, guessCodePage, WESTERN } from "./code-page.ts";
import { isJson, readJson } from "./json.ts";
import { MAX_BYTES } from "./limits.ts";

/** Enough to get past the comments that open a Weka file. */
const SNIFFED_BYTES = 2 ** 18;

/**
 * A table in any format and encoding, as the table reader takes it. What needs no change comes back as it is, and so
 * does what that reader refuses.
 * @param task If it is settled, its names tell the encoding.
 */
export async function asCsv(file: DataFile, warnings: string[], task?: Task): Promise<DataFile> {
  try {
    const text = await convert(file, warnings, task);
    return text === undefined ? file : { path: file.path, bytes: new TextEncoder().encode(text) };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${file.path}: ${error.message}`, { cause: error }) : error;
  }
}

async function convert(file: DataFile, warnings: string[], task?: Task): Promise<string | undefined> {
  const { bytes } = file;
  if (isXlsx(file)) return csvOf(await (await import("./xlsx.ts")).readXlsx(bytes, warnings));
  if (bytes.length > MAX_BYTES) return undefined;
  const recoded = recode(bytes, warnings, task);
  const whole = recoded ?? decodeIfText(bytes) ?? "";
  const start = whole.slice(0, SNIFFED_BYTES);
  if (isJson(start)) return csvOf(readJson(whole));
  return isArff(start) ? csvOf(readArff(whole)) : recoded;
}

/** Text in a code page other than the table reader's own. */
function recode(bytes: Uint8Array, warnings: string[], task?: Task): string | undefined {
  if (isUnicode(bytes)) return undefined;
  const codePage = guessCodePage(bytes, JSON.stringify(task));
  if (codePage === WESTERN) return undefined;
  warnings.push(`Read the text as ${codePage}. If letters look wrong, save the file as CSV in UTF-8.`);
  return decodeAs(codePage, bytes);
}

function decodeIfText(bytes: Uint8Array): string | undefined {
  try {
    return decodeText(bytes).text;
  } catch {
    return undefined;
  }
}

function csvOf(rows: string[][]): string {
  return Papa.unparse(rows, { quotes: true, newline: "\n" });
}
