// Which of a table's columns a model learns from.
import { InputError } from "../../input-error.ts";
import { sum } from "../../lists.ts";
import { counted, quoted } from "../../wording.ts";
import { isMissing } from "./cells.ts";
import { fitColumn, type Source } from "./encode.ts";
import { isNumber } from "./numbers.ts";
import { inputWidth } from "./packing.ts";
import { mayBeText, NUMBERS, plainRoleOf, type Role, roleOf, TEXT } from "./roles.ts";
import type { Table } from "./table.ts";

export interface ColumnOptions {
  /** Takes cells at face value, and no text. */
  readonly asFirstRelease?: boolean;
  /** How many values the user's own model takes. Another reading is tried if the usual one gives more or fewer. */
  readonly modelInputs?: number;
}

interface Split {
  /** All the file's rows, by which roles are decided, and those that have a label. */
  readonly whole: Table;
  readonly table: Table;
  readonly label: number;
  readonly train: readonly number[];
}

export interface FittedColumns {
  readonly roles: Role[];
  readonly sources: Source[];
  /** The values that they give a model. */
  readonly inputs: number;
  readonly warnings: string[];
  readonly leftOut: string[];
}

export function rolesOf({ header, columns, declared }: Table, asFirstRelease = false): Role[] {
  return header.map((name, at) =>
    asFirstRelease ? plainRoleOf(name, columns[at]) : roleOf(name, columns[at], declared[at]),
  );
}

/** @throws InputError if there is none to learn from. */
export function fitColumns(split: Split, { asFirstRelease, modelInputs }: ColumnOptions): FittedColumns {
  const { whole, label } = split;
  const found = rolesOf(whole, asFirstRelease);
  const hasFeature = found.some(({ encoding }, at) => encoding && at !== label);
  // Short texts, such as titles, are used only if there is nothing else.
  const roles = hasFeature ? found : found.map((role, at) => (mayBeText(role, whole.columns[at]) ? TEXT : role));
  const usual = fit(split, roles);
  if (modelInputs !== undefined && usual.inputs !== modelInputs) {
    for (const reading of otherReadings(whole, roles)) {
      const fitted = fit(split, reading);
      if (fitted.inputs === modelInputs) return fitted;
    }
  }
  if (usual.sources.length > 0) return usual;
  throw new InputError(
    `No column is left to learn from: ${usual.leftOut.join(", ")}. Add columns of numbers, categories or text.`,
  );
}

/** A model that was made elsewhere may take columns that never change, or every column of numbers as it stands. */
function* otherReadings(table: Table, usual: readonly Role[]): Generator<readonly Role[]> {
  const cells = table.columns.map((column) => column.filter((cell) => !isMissing(cell)));
  const isNumeric = cells.map((present) => present.length > 0 && present.every(isNumber));
  const isConstant = cells.map((present, at) => isNumeric[at] && present.every((cell) => cell === present[0]));
  const plain = rolesOf(table, true);
  yield plain;
  for (const roles of [usual, plain]) yield roles.map((role, at) => (isConstant[at] ? NUMBERS : role));
  yield plain.map((role, at) => (isNumeric[at] ? NUMBERS : role));
}

function fit({ table, label, train }: Split, found: readonly Role[]): FittedColumns {
  const [sources, warnings, leftOut]: [Source[], string[], string[]] = [[], [], []];
  const wanted = found.map((role, at): Role => (at === label ? { description: "label" } : role));
  const roles = wanted.map((role, at): Role => {
    if (at === label) return role;
    const source = role.encoding && fitColumn(table, { at, roles: wanted, train }, warnings);
    if (source) {
      sources.push(source);
      return role;
    }
    const description = role.encoding ? "empty in the training rows" : role.description;
    leftOut.push(`${quoted(table.header[at])} (${description})`);
    return { description };
  });
  if (leftOut.length > 0) warnings.push(`Left out ${counted(leftOut.length, "column")}: ${leftOut.join(", ")}.`);
  return { roles, sources, inputs: sum(sources.map(({ column }) => inputWidth(column))), warnings, leftOut };
}
