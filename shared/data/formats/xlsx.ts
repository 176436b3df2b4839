import { strFromU8, unzipSync, zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { InputError, isBadInput } from "../../input-error.ts";
import { quoted } from "../../wording.ts";
import { MAX_BYTES, requireRoom } from "./limits.ts";

const PART = /\.(xml|rels)$/;
const ADDRESS = /<(?:\w+:)?(?:c|row)\s[^<>]*?\br\s*=\s*["']([A-Z]*)(\d+)/g;

/** The rows of the sheet that has the most cells, with dates written as ISO 8601. */
export async function readXlsx(bytes: Uint8Array, warnings: string[]): Promise<string[][]> {
  try {
    // Packed again without compression, so that the library sees only what was measured.
    const sheets = await readWorkbook(zipSync(measuredParts(bytes), { level: 0 }).slice().buffer);
    const sizes = sheets.map(({ data }) => data.flat().filter((cell) => cell !== null).length);
    const { sheet, data } = sheets[sizes.indexOf(Math.max(...sizes))];
    if (sizes.filter(Boolean).length > 1) {
      warnings.push(`Read the largest sheet, ${quoted(sheet)}. To use another, save that one as CSV.`);
    }
    return data.map((row) => row.map(cellOf));
  } catch (error) {
    if (isBadInput(error)) throw error;
    throw new InputError("The workbook cannot be read. Save the sheet as CSV.", { cause: error });
  }
}

function measuredParts(bytes: Uint8Array): Record<string, Uint8Array> {
  let total = 0;
  const parts = unzipSync(bytes, {
    filter({ name, size, originalSize }) {
      if (PART.test(name)) total += Math.max(size, originalSize);
      if (total <= MAX_BYTES) return PART.test(name);
      throw new InputError(
        `The workbook unpacks to over the limit of ${MAX_BYTES / 2 ** 20} MiB. Save the sheet as CSV.`,
      );
    },
  });
  let cells = 0;
  for (const part of Object.values(parts)) {
    let [rows, columns] = [0, 1];
    for (const [, letters, row] of strFromU8(part).matchAll(ADDRESS)) {
      rows = Math.max(rows, Number(row));
      columns = Math.max(
        columns,
        [...letters].reduce((column, letter) => 26 * column + parseInt(letter, 36) - 9, 0),
      );
    }
    requireRoom(rows, columns);
    requireRoom((cells += rows * columns), 1);
  }
  return parts;
}

function cellOf(value: unknown): string {
  if (value instanceof Date) return value.toISOString().replace(/(T00:00:00)?\.\d+Z$/, "");
  return typeof value === "string" ? value : value === null ? "" : JSON.stringify(value);
}
