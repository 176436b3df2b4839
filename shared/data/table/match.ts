import { InputError } from "../../input-error.ts";
import { counted, listed, quoted } from "../../wording.ts";
import type { TableTask } from "../task.ts";
import { columnsNamed } from "./label.ts";
import type { Table } from "./table.ts";

/** Where a task's columns are in a file. */
export interface Match {
  readonly columns: number[];
  /** Absent if the file has no label column. */
  readonly label?: number;
}

/** By name in any order and case, or by position if the file or the training file has no header. */
export function matchColumns(table: Table, task: TableTask, warnings: string[]): Match {
  const wanted = task.columns.map(({ name }) => name);
  const absent = wanted.filter((name) => columnsNamed(table.header, name).length === 0);
  const trainedWithoutHeader = isUnnamed(task);
  if (table.hasHeader && absent.length > 0 && !trainedWithoutHeader) {
    const lack = `The file lacks ${absent.length === 1 ? "the column" : "the columns"} ${listed(absent)}`;
    throw new InputError(`${lack}, which the model needs. Its header has ${listed(table.header)}.`);
  }
  const byName = table.hasHeader && absent.length === 0;
  const header = byName ? table.header : impliedHeader(table, task);
  if (!byName && !trainedWithoutHeader)
    warnings.push(`The file has no header, so its columns were taken as ${listed(header)}.`);
  const columns = wanted.map((name) => {
    const found = columnsNamed(header, name);
    if (found.length > 1) throw new InputError(`More than one column fits the name ${quoted(name)}. Keep only one.`);
    return found[0];
  });
  const shared = wanted.filter((_, at) => columns.indexOf(columns[at]) !== columns.lastIndexOf(columns[at]));
  if (shared.length > 0)
    throw new InputError(`The model needs a column for each of ${listed(shared)}. Add the missing one.`);
  return { columns, label: columnsNamed(header, task.label).at(0) };
}

/** Unnamed columns pass, since pandas and R write their row numbers in one. */
export function refuseOtherColumns({ header }: Table, task: TableTask): void {
  if (isUnnamed(task)) return;
  const others = header.filter((name, at) => name !== standIn(at) && columnsNamed(task.header, name).length === 0);
  if (others.length === 0) return;
  const found = `${others.length === 1 ? "the column" : "the columns"} ${listed(others)}`;
  throw new InputError(`The file has ${found}, but this run knows only ${listed(task.header)}. Remove the rest.`);
}

function isUnnamed({ header }: TableTask): boolean {
  return header.every((name, column) => name === standIn(column));
}

function standIn(column: number): string {
  return `column ${column + 1}`;
}

/** The training file's columns, with or without the label, or only those that the model uses. */
function impliedHeader({ header: { length }, padding }: Table, task: TableTask): string[] {
  const used = task.columns.map(({ name }) => name);
  const layouts = [task.header, task.header.filter((name) => name !== task.label), used];
  // Empty cells at the ends of the lines may be padding, or missing values.
  const fits = layouts.filter((names) => names.length >= length && names.length <= length + padding);
  if (fits.length === 0) {
    throw new InputError(
      `The file has ${counted(length, "column")}, but the model was trained on ${task.header.length}: ` +
        `${listed(task.header)}. Give them in that order, with or without ${quoted(task.label)}.`,
    );
  }
  const [fit] = fits;
  if (fits.some((names) => used.some((name) => names.indexOf(name) !== fit.indexOf(name)))) {
    throw new InputError("The file's last column is empty, so its columns can be matched two ways. Add a header.");
  }
  return fit;
}
