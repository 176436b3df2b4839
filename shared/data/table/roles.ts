import { counted } from "../../wording.ts";
import type { Column, DateOrder } from "../task.ts";
import { isDate, isMissing, tally } from "./cells.ts";
import { dateOrderOf } from "./dates.ts";
import { isNumber, readNumber } from "./numbers.ts";
import type { Declared } from "./preamble.ts";
import { unitOf } from "./units.ts";
import { areSentences, hasRecurringWords } from "./words.ts";

const MAX_CATEGORIES = 100;
/** So few different values are categories, even if few of them repeat or most are numbers, as in 1, 2, 3, "more". */
const FEW_VALUES = 10;
/** In a column with this share of numbers, the other cells are taken for slips. */
const CLEARLY_NUMBERS = 0.9;
/** A shorter run of 1, 2, 3, … may be chance. */
const LEAST_COUNTED_ROWS = 20;
const IDENTIFIER_NAMES = [/(^|[ _.-])(id|uuid)$|^id[ _.-]|^(#|index|row|no\.?|nr\.?|unnamed: 0)$/i, /[a-z](Id|ID)$/];
const CODE_NAME = /(^|[ _.-])(zip|plz|(zip|post|postal|area)[ _.-]?code)$/i;
/** Their words are particular to a row, so a model would learn them by heart. */
const PERSONAL_NAME = /(name|address|e-?mail|url|phone)s?$/i;

export const NUMBERS: Role = { encoding: "number", description: "numbers" };
export const TEXT: Role = { encoding: "words", description: "free text" };
const VARIED: Role = { description: "identifiers or free text" };

export interface Role {
  /** Absent if the column is left out. */
  readonly encoding?: Column["encoding"];
  readonly description: string;
  readonly unit?: string;
  readonly dates?: DateOrder;
}

/** Decides what a column holds, and whether a model can learn from it. */
export function roleOf(name: string, cells: readonly string[], declared: Declared): Role {
  if (declared === "aside") return { description: "marked as no feature" };
  const present = cells.filter((cell) => !isMissing(cell));
  const dates = declared === "categories" ? undefined : dateOrderOf(name, present);
  if (dates === "ambiguous")
    return { description: "dates with day and month in either order: write them as 2021-01-31" };
  if (dates) return { encoding: "one-hot", description: "months of dates", dates };
  if (declared === "categories" || CODE_NAME.test(name) || areCodes(present)) return plainRoleOf(name, present, true);
  const role = plainRoleOf(name, present);
  const unit = role.encoding === "number" || isIdentifierName(name) ? undefined : unitOf(present);
  const isMeasured = unit !== undefined && present.some((cell) => cell !== present[0]);
  if (isMeasured) return { encoding: "number", description: `numbers in ${unit}`, unit };
  return mayBeText(role, present) && areSentences(present) && !PERSONAL_NAME.test(name) ? TEXT : role;
}

/** Whether a column that is left out could be learned from its words. */
export function mayBeText(role: Role, cells: readonly string[]): boolean {
  return role === VARIED && hasRecurringWords(cells);
}

/** The role by the cells' face value, with no regard to units or months. */
export function plainRoleOf(name: string, cells: readonly string[], isCoded = false): Role {
  const present = cells.filter((cell) => !isMissing(cell));
  if (present.length === 0) return { description: "empty" };
  const numberShare = present.filter(isNumber).length / present.length;
  const isNamedIdentifier = isCoded || isIdentifierName(name);
  if (numberShare >= CLEARLY_NUMBERS && !isNamedIdentifier) {
    if (countsRows(present)) return { description: "row numbers" };
    if (present.some((cell) => cell !== present[0])) return NUMBERS;
  }
  const distinct = tally(present).length;
  if (distinct === 1) return { description: "one value only" };
  if (present.filter(isDate).length > present.length / 2) return { description: "dates or times" };
  const isVaried = distinct > MAX_CATEGORIES || distinct > Math.max(FEW_VALUES, present.length / 2);
  if (isNamedIdentifier && (isVaried || distinct === present.length)) return { description: "identifiers" };
  if (!isNamedIdentifier && numberShare > 1 / 2 && distinct > FEW_VALUES) {
    return NUMBERS;
  }
  if (!isVaried && distinct < present.length) {
    return { encoding: "one-hot", description: counted(distinct, "category", "categories") };
  }
  const haveUnits = present.every((cell) => /^-?[\d.,]+ ?[\p{L}°/]+$/u.test(cell));
  return haveUnits ? { description: "numbers with mixed or unknown units" } : VARIED;
}

function isIdentifierName(name: string): boolean {
  return IDENTIFIER_NAMES.some((pattern) => pattern.test(name));
}

/** Digits with a leading zero, as in 01234. Two digits are more often a month or an hour. */
function areCodes(cells: readonly string[]): boolean {
  return cells.some((cell) => /^0\d\d+$/.test(cell)) && cells.every((cell) => /^\d{3,}$/.test(cell));
}

/** Whether the cells are consecutive whole numbers, in any order, as the rows may have been sorted since. */
function countsRows(cells: readonly string[]): boolean {
  if (cells.length < LEAST_COUNTED_ROWS || !cells.every((cell) => Number.isInteger(readNumber(cell)))) return false;
  const sorted = Float64Array.from(cells, (cell) => readNumber(cell)).sort();
  return sorted.every((number, at) => number === sorted[0] + at);
}
