import { InputError } from "../../input-error.ts";
import { range } from "../../lists.ts";
import { matchClasses } from "../classes.ts";
import type { DataFile, Dataset, DataSummary, Examples, OwnRows, TablePreview } from "../dataset.ts";
import { pickRows } from "../rows.ts";
import { holdOut } from "../split.ts";
import type { Task } from "../task.ts";
import { isMissing } from "./cells.ts";
import { CONVENTIONS, conventionsAgainst } from "./conventions.ts";
import { encode, fitColumn, type Source, sourceOf } from "./encode.ts";
import { namesColumnsOf } from "./header.ts";
import { findLabel, guessLabel, readClasses } from "./label.ts";
import { matchColumns, refuseOtherColumns } from "./match.ts";
import { findPixelLabel, readPixels } from "./pixels.ts";
import { plainRoleOf, type Role, roleOf } from "./roles.ts";
import { keepRows, parseTable, type Table } from "./table.ts";
import { counted, quoted } from "./wording.ts";

const PREVIEW_ROWS = 5;

/**
 * Reads a CSV or TSV file, and sets a fifth of its rows aside for testing. With `literal`, no convention, unit, date or code
 * is recognised, the label is by default the last column, and all its spellings merge: a checkpoint may hold such rows.
 * @throws InputError that names the file, and the line or column at fault.
 */
export function readTableDataset(
  file: DataFile,
  { name, label: wanted, literal = false }: { name: string; label?: string; literal?: boolean },
): Dataset & { summary: DataSummary } {
  return withFileName(file, (warnings) => {
    const whole = parseTable(file.bytes, warnings, { overlooked: literal ? CONVENTIONS : [] });
    if (whole.header.length < 2) {
      throw new InputError(
        "The file has one column. Give a label and features, separated by commas, semicolons or tabs.",
      );
    }
    const byDefault = () => (literal ? whole.header.length - 1 : guessLabel(whole, warnings));
    const label = wanted === undefined ? byDefault() : findLabel(whole, wanted, warnings);
    if (!whole.hasHeader)
      warnings.push(`Found no header, so the first line is a row. The label is column ${label + 1}.`);
    const table = labelledRows(whole, label, warnings);
    const { header, columns, lines } = table;
    const { classes, labels } = readClasses(header[label], columns[label], warnings, { mergeAll: literal });
    const { train, test } = holdOut(labels);
    const { roles, sources } = fitColumns(table, { label, train, found: rolesOf(whole, literal) }, warnings);
    const { features, width, missing } = encode(sources, lines, warnings);
    return {
      name,
      task: {
        shape: [width],
        classes: classes.map((value) => value.name),
        table: { label: header[label], header, columns: sources.map(({ column }) => column) },
      },
      train: pickRows({ features, labels }, train),
      test: pickRows({ features, labels }, test),
      heldOut: true,
      summary: {
        rows: lines.length,
        features: sources.map(({ column }) => column.name),
        classes: Object.fromEntries(classes.map((value) => [value.name, value.count])),
        missing,
        warnings,
        table: previewOf(table, label, roles),
      },
    };
  });
}

/** Shows a table whether or not its last column can be the label, so that the user can pick another. */
export function previewTable(file: DataFile): TablePreview {
  return withFileName(file, (warnings) => {
    const table = parseTable(file.bytes, warnings);
    return previewOf(table, guessLabel(table, warnings), rolesOf(table));
  });
}

/** Encodes every row of a file as the task's training rows were. The label column may be there or not. */
export function readTableInputs(file: DataFile, task: Task): Examples {
  return withFileName(file, (warnings) => {
    const trained = task.table;
    if (!trained)
      throw new InputError("The model was trained on images, and this file is not one. Give PNG or JPEG files.");
    const table = parseFor(task, file, warnings);
    const { columns } = matchColumns(table, trained, warnings);
    const sources = trained.columns.map((column, at) => sourceOf(table, columns[at], column, warnings));
    return { features: encode(sources, table.lines, warnings).features, count: table.lines.length, warnings };
  });
}

/** Encodes a file's labelled rows as the task's own were. For a task of images, its columns are their pixels. */
export function readTableRows(file: DataFile, task: Task): OwnRows {
  return withFileName(file, (warnings) => {
    const published = task.table;
    const whole = parseFor(task, file, warnings);
    const { columns, label } = published
      ? matchColumns(whole, published, warnings)
      : { columns: [], label: findPixelLabel(whole, task) };
    if (label === undefined || label >= whole.columns.length) {
      throw new InputError(`The file lacks the label column ${quoted(published?.label ?? "label")}. Add it.`);
    }
    if (published) refuseOtherColumns(whole, published);
    const table = labelledRows(whole, label, warnings);
    if (table.lines.length === 0) throw new InputError(`No row has a ${quoted(table.header[label])}. Fill it in.`);
    const labels = matchClasses(table.columns[label], task, `The column ${quoted(table.header[label])}`);
    const sources = published?.columns.map((column, at) => sourceOf(table, columns[at], column, warnings));
    const features = sources ? encode(sources, table.lines, warnings).features : readPixels(table, label);
    return { rows: { features, labels }, warnings };
  });
}

function parseFor(task: Task, { bytes }: DataFile, warnings: string[]): Table {
  const isHeader = task.table && namesColumnsOf({ ...task, table: task.table });
  return parseTable(bytes, warnings, { isHeader, overlooked: conventionsAgainst(task) });
}

/** Runs a reader with a list for its warnings, and puts the file's name on its refusals. */
function withFileName<T>({ path }: DataFile, read: (warnings: string[]) => T): T {
  try {
    return read([]);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`, { cause: error }) : error;
  }
}

function labelledRows(table: Table, label: number, warnings: string[]): Table {
  const cells = table.columns[label];
  const labelled = range(cells.length).filter((row) => !isMissing(cells[row]));
  if (labelled.length < cells.length) {
    const what = `${counted(cells.length - labelled.length, "row")} with no ${quoted(table.header[label])}`;
    warnings.push(`Left out ${what}. The first is on line ${table.lines[cells.findIndex(isMissing)]}.`);
  }
  return keepRows(table, labelled);
}

function rolesOf({ header, columns, declared }: Table, literal = false): Role[] {
  return header.map((name, at) => (literal ? plainRoleOf(name, columns[at]) : roleOf(name, columns[at], declared[at])));
}

function fitColumns(
  table: Table,
  { label, train, found }: { label: number; train: readonly number[]; found: readonly Role[] },
  warnings: string[],
): { roles: Role[]; sources: Source[] } {
  const sources: Source[] = [];
  const leftOut: string[] = [];
  const roles = table.header.map((name, at): Role => {
    const role = found[at];
    if (at === label) return role;
    const source = role.encoding && fitColumn(table, { at, role, train }, warnings);
    if (source) {
      sources.push(source);
      return role;
    }
    const description = role.encoding ? "empty in the training rows" : role.description;
    leftOut.push(`${quoted(name)} (${description})`);
    return { description };
  });
  if (leftOut.length > 0) warnings.push(`Left out ${counted(leftOut.length, "column")}: ${leftOut.join(", ")}.`);
  if (sources.length === 0) {
    throw new InputError(
      `No column is left to learn from: ${leftOut.join(", ")}. Add columns of numbers or categories.`,
    );
  }
  return { roles, sources };
}

function previewOf({ header, columns, lines }: Table, label: number, roles: readonly Role[]): TablePreview {
  return {
    header,
    label,
    roles: roles.map(({ encoding, description }, at) => {
      if (at === label) return "label";
      return encoding ? description : `left out: ${description}`;
    }),
    firstRows: range(Math.min(PREVIEW_ROWS, lines.length)).map((row) => columns.map((cells) => cells[row])),
  };
}
