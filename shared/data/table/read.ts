import { InputError } from "../../input-error.ts";
import { range } from "../../lists.ts";
import { counted, quoted } from "../../wording.ts";
import { matchClasses } from "../classes.ts";
import type { DataFile, Dataset, DataSummary, Examples, Labels, OwnRows, TablePreview } from "../dataset.ts";
import { pickRows } from "../rows.ts";
import { holdOut } from "../split.ts";
import type { Task, TaskKind } from "../task.ts";
import { isMissing } from "./cells.ts";
import { type ColumnOptions, fitColumns, rolesOf } from "./columns.ts";
import { CONVENTIONS, conventionsAgainst } from "./conventions.ts";
import { encode, scalingOf, sourceOf } from "./encode.ts";
import { namesColumnsOf } from "./header.ts";
import { findLabel, guessLabel, readClasses } from "./label.ts";
import { matchColumns, refuseOtherColumns } from "./match.ts";
import { findPixelLabel, readPixels } from "./pixels.ts";
import type { Role } from "./roles.ts";
import { keepRows, parseTable, type Table } from "./table.ts";
import { isQuantity, readValues, scaled } from "./target.ts";

const PREVIEW_ROWS = 5;
const PRIVATE_TABLE =
  "Scalings and categories come from the test rows, which --privacy does not protect. Nor does it hide the names of the classes.";

export interface TableOptions extends ColumnOptions {
  readonly name: string;
  /** A header name, or a number from 1. */
  readonly label?: string;
  readonly task?: "auto" | TaskKind;
  /** Takes scalings and categories from the test rows, since they are published with the model and have no noise. */
  readonly isPrivate?: boolean;
}

/** A table's labelled rows, split for testing, and what the task says of their labels. */
interface Labelled extends ReturnType<typeof holdOut> {
  readonly table: Table;
  readonly labels: Labels;
  readonly outputs: Pick<Task, "classes" | "target">;
  readonly counts: Record<string, number>;
}

/**
 * Reads a CSV or TSV file, and sets a fifth of its rows aside for testing. The first release knew no convention, took
 * the last column for the label, and merged all its spellings.
 * @throws InputError that names the file, and the line or column at fault.
 */
export function readTableDataset(file: DataFile, options: TableOptions): Dataset & { summary: DataSummary } {
  const { name, label: wanted, asFirstRelease } = options;
  return withFileName(file, (warnings) => {
    const whole = parseTable(file.bytes, warnings, { overlooked: asFirstRelease ? CONVENTIONS : [] });
    if (whole.header.length < 2) {
      throw new InputError(
        "The file has one column. Give a label and features, separated by commas, semicolons or tabs.",
      );
    }
    const byDefault = () => (asFirstRelease ? whole.header.length - 1 : guessLabel(whole, warnings));
    const label = wanted === undefined ? byDefault() : findLabel(whole, wanted, warnings);
    if (!whole.hasHeader)
      warnings.push(`Found no header, so the first line is a row. The label is column ${label + 1}.`);
    const { table, labels, train, test, outputs, counts } = readLabels(
      labelledRows(whole, label, warnings),
      label,
      options,
      warnings,
    );
    const { header, lines } = table;
    const {
      roles,
      sources,
      inputs,
      warnings: ofColumns,
    } = fitColumns({ whole, table, label, train: options.isPrivate ? test : train }, options);
    if (options.isPrivate) warnings.push(PRIVATE_TABLE);
    warnings.push(...ofColumns);
    const { features, missing } = encode(sources, lines, warnings);
    const columns = sources.map(({ column }) => column);
    return {
      name,
      task: { shape: [inputs], ...outputs, table: { label: header[label], header, columns } },
      train: pickRows({ features, labels }, train),
      test: pickRows({ features, labels }, test),
      heldOut: true,
      summary: {
        rows: lines.length,
        features: columns.map((column) => column.name),
        classes: counts,
        missing,
        warnings,
        table: previewOf(table, label, roles),
      },
    };
  });
}

function readLabels(labelled: Table, label: number, options: TableOptions, warnings: string[]): Labelled {
  const { task = "auto", asFirstRelease } = options;
  const name = labelled.header[label];
  if (task === "classification" || (task === "auto" && (asFirstRelease || !isQuantity(labelled, label)))) {
    const { classes, labels } = readClasses(name, labelled.columns[label], warnings, { mergeAll: asFirstRelease });
    const counts = Object.fromEntries(classes.map((value) => [value.name, value.count]));
    return {
      table: labelled,
      labels,
      ...holdOut(labels),
      outputs: { classes: classes.map((value) => value.name) },
      counts,
    };
  }
  const { table, values, unit } = readValues(labelled, label, warnings);
  if (values.every((value) => value === values[0])) {
    throw new InputError(
      `The label column ${quoted(name)} has no two numbers that differ. Choose another (--label NAME).`,
    );
  }
  if (task === "auto" && options.label === undefined) {
    warnings.push(`Took ${quoted(name)} as a number to predict. Choose another label with --label NAME.`);
  }
  const split = holdOut(new Uint16Array(values.length));
  const target = {
    ...scalingOf((options.isPrivate ? split.test : split.train).map((row) => values[row])),
    ...(unit && { unit }),
  };
  return { table, labels: scaled(values, target), ...split, outputs: { classes: [], target }, counts: {} };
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
    const labelled = labelledRows(whole, label, warnings);
    if (labelled.lines.length === 0) throw new InputError(`No row has a ${quoted(whole.header[label])}. Fill it in.`);
    const { table, labels } = matchLabels(labelled, label, task, warnings);
    const sources = published?.columns.map((column, at) => sourceOf(table, columns[at], column, warnings));
    const features = sources ? encode(sources, table.lines, warnings).features : readPixels(table, label);
    return { rows: { features, labels }, warnings };
  });
}

function matchLabels(labelled: Table, label: number, task: Task, warnings: string[]): { table: Table; labels: Labels } {
  const { target } = task;
  if (target) {
    const { table, values } = readValues(labelled, label, warnings, target);
    return { table, labels: scaled(values, target) };
  }
  const labels = matchClasses(labelled.columns[label], task, `The column ${quoted(labelled.header[label])}`);
  return { table: labelled, labels };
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
