import { InputError } from "../../input-error.ts";
import { counted, listed, quoted } from "../../wording.ts";
import type { DataFile } from "../dataset.ts";
import { isMissing } from "../table/cells.ts";
import { parseTable, type Table } from "../table/table.ts";
import { classKey } from "./nesting.ts";

const LABEL_NAME = /^(label|class|category|target)([ _]?name)?s?$/i;

export interface LabelChoice {
  /** The column of classes: a header name, or a number from 1. */
  readonly label?: string;
  /** Those of a task that is already settled. */
  readonly classes?: readonly string[];
}

/** Finds the image that a cell of a table names. */
type Finder = (cell: string, table: DataFile) => DataFile | undefined;

/** An image goes by any end of its path, with or without its extension, that no other image shares. */
export function imageFinder(images: readonly DataFile[]): Finder {
  const byName = new Map<string, DataFile | undefined>();
  for (const image of images) {
    const parts = image.path.toLowerCase().split("/");
    const ends = parts.map((_, depth) => parts.slice(depth).join("/"));
    for (const name of new Set(ends.flatMap((end) => [end, end.replace(/\.\w+$/, "")]))) {
      byName.set(name, byName.has(name) ? undefined : image);
    }
  }
  return (cell, { path }) => {
    const name = cell.toLowerCase().replaceAll("\\", "/").replace(/^\.\//, "");
    const table = path.toLowerCase();
    // Beside the table, or in a folder named after it, as with train.csv and train/.
    const near = [table.replace(/[^/]*$/, ""), table.replace(/\.\w+$/, "/"), ""].map((folder) => folder + name);
    return [...near, name.replace(/^.*\//, "")].map((end) => byName.get(end)).find(Boolean);
  };
}

/** The class of each image that the table names. Empty if it names no images or gives no classes. */
export function readLabelTable(file: DataFile, find: Finder, choice: LabelChoice, warnings: string[]) {
  const classOf = new Map<DataFile, string>();
  const table = tableOf(file, find);
  if (table.header.length < 2) return classOf;
  const found = table.columns.map((cells) => cells.map((cell) => find(cell, file)));
  const counts = found.map((images) => new Set(images.filter(Boolean)).size);
  const names = counts.indexOf(Math.max(...counts));
  if (counts[names] === 0) return classOf;
  const label = labelColumn(table, names, choice, file.path);
  found[names].forEach((image, row) => {
    const name = table.columns[label][row];
    if (!image || isMissing(name)) return;
    const earlier = classOf.get(image) ?? name;
    if (classKey(earlier) !== classKey(name)) {
      throw new InputError(`${file.path} gives ${image.path} the classes ${listed([earlier, name])}. Keep one.`);
    }
    classOf.set(image, name);
  });
  warnings.push(`Took the classes from the column ${quoted(table.header[label])} of ${file.path}.`);
  const absent = table.lines.filter((_, row) => !found[names][row]);
  if (absent.length > 0) {
    const rows = counted(absent.length, "row");
    warnings.push(`Found no single image for ${rows} of ${file.path}. The first is on line ${absent[0]}.`);
  }
  return classOf;
}

function tableOf(file: DataFile, find: Finder): Table {
  try {
    return parseTable(file.bytes, [], { isHeader: (cells) => !cells.some((cell) => find(cell, file)) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${file.path}: ${error.message}`, { cause: error });
  }
}

function labelColumn({ header, columns }: Table, names: number, { label, classes }: LabelChoice, path: string): number {
  const others = header.map((_, at) => at).filter((at) => at !== names);
  const known = new Set(classes?.map(classKey));
  const candidates =
    label === undefined
      ? [
          others.filter((at) => columns[at].every((cell) => known.has(classKey(cell)))),
          others.filter((at) => LABEL_NAME.test(header[at])),
          others,
        ]
      : [others.filter((at) => classKey(header[at]) === classKey(label)), others.filter((at) => `${at + 1}` === label)];
  const [column] = candidates.find(({ length }) => length === 1) ?? [];
  if (column !== undefined) return column;
  const choices = listed(others.map((at) => header[at]));
  throw new InputError(`${path} may give the classes in any of ${choices}. Name one with --label, or call it "label".`);
}
