import { InputError } from "../../input-error.ts";
import { requireRoom } from "./limits.ts";

const MAX_DEPTH = 8;
const NO_ROWS = 'The JSON holds no single list of rows. Write it as [{"size": 1, "kind": "a"}, …].';

type Fields = Record<string, unknown>;

export function isJson(text: string): boolean {
  return /^\s*(\{\s*"|\[\s*[[{])/.test(text);
}

/** The rows of JSON or JSON lines, below their header if they have one. */
export function readJson(text: string): string[][] {
  const rows = rowsOf(parse(text));
  if (rows.every(Array.isArray)) return rows.map((row) => row.map(cellOf));
  const names = new Set<string>();
  const records = rows.map((row, at) => {
    if (!isObject(row)) throw new InputError(`Row ${at + 1} of the JSON is not an object. Remove it.`);
    const cells = new Map(flatten(row, "", 0));
    for (const name of cells.keys()) names.add(name);
    requireRoom(rows.length, names.size);
    return cells;
  });
  // A null in place of an object is a gap in that object's columns, and no column itself.
  const header = [...names].filter((name) => records.some((cells) => cells.get(name)) || !hasParts(name, names));
  return [header, ...records.map((cells) => header.map((name) => cells.get(name) ?? ""))];
}

function hasParts(name: string, names: Set<string>): boolean {
  return [...names].some((other) => other.startsWith(`${name}.`));
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text.split("\n").flatMap((line, at): unknown[] => {
      try {
        return line.trim() === "" ? [] : [JSON.parse(line)];
      } catch {
        const place = at === 0 ? "The file" : `Line ${at + 1}`;
        throw new InputError(`${place} is not valid JSON. Export the rows again.`);
      }
    });
  }
}

/** Besides a list: a list in a wrapper, pandas's "split" and "columns" layouts, and one row alone. */
function rowsOf(value: unknown): unknown[] {
  if (!isObject(value)) return value as unknown[];
  if (Array.isArray(value.columns) && Array.isArray(value.data) && value.data.every(Array.isArray)) {
    return [value.columns, ...value.data];
  }
  const fields = Object.values(value);
  const lists = fields.filter((field): field is unknown[] => Array.isArray(field) && field.some(isObject));
  if (lists.length > 1) throw new InputError(NO_ROWS);
  if (lists.length === 1) return lists[0];
  if (!fields.every(isNested)) return [value];
  const keys = [...new Set(fields.flatMap((column) => Object.keys(column)))];
  requireRoom(keys.length, fields.length);
  return [Object.keys(value), ...keys.map((key) => fields.map((column) => column[key]))];
}

function flatten(fields: Fields, prefix: string, depth: number): [string, string][] {
  if (depth > MAX_DEPTH) throw new InputError(`The JSON is nested over the limit of ${MAX_DEPTH} deep. Flatten it.`);
  return Object.entries(fields).flatMap(([key, value]): [string, string][] =>
    isNested(value) ? flatten(value, `${prefix}${key}.`, depth + 1) : [[prefix + key, cellOf(value)]],
  );
}

function cellOf(value: unknown): string {
  if (isNested(value)) throw new InputError(NO_ROWS);
  return typeof value === "string" ? value : value === null || value === undefined ? "" : JSON.stringify(value);
}

function isNested(value: unknown): value is Fields {
  return typeof value === "object" && value !== null;
}

function isObject(value: unknown): value is Fields {
  return isNested(value) && !Array.isArray(value);
}
