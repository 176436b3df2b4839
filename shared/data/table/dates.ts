import type { DateOrder } from "../task.ts";
import { isDate } from "./cells.ts";

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const MONTH_NAME = new RegExp(`^(?:\\d\\d?[- ])?(${MONTHS.join("|")})`, "i");
const YEAR_FIRST = /^\d{4}[-/.](\d\d?)[-/.]\d\d?($|[T ])/;
/** With dots the year must be whole, since 1.2.10 is a version. */
const YEAR_LAST = /^(\d\d?)[-/.](\d\d?)(?:[-/.]\d{4}|[-/]\d\d)($|[T ])/;
/** A spreadsheet's count of days, from 1954 to 2064. */
const SERIAL = /^[2-5]\d{4}(\.\d+)?$/;
const SERIAL_OF_1970 = 25_569;
const DAY_MS = 86_400_000;
const DATE_NAME = /(^|[ _.-])(date|datum|fecha)($|[ _.-])/i;
/** The other cells are taken for slips. */
const LEAST_SHARE = 0.9;

/** Undefined unless the cell is a date. `order` decides only one that ends in its year, such as 3/4/2021. */
export function monthOf(cell: string, order: DateOrder): string | undefined {
  if (SERIAL.test(cell)) return MONTHS[new Date((Number(cell) - SERIAL_OF_1970) * DAY_MS).getUTCMonth()];
  const named = isDate(cell) ? MONTH_NAME.exec(cell)?.[1].toLowerCase() : undefined;
  if (named) return MONTHS.find((month) => month.toLowerCase() === named);
  const yearLast = order === "year first" ? null : YEAR_LAST.exec(cell);
  return MONTHS[Number(YEAR_FIRST.exec(cell)?.[1] ?? yearLast?.[order === "day first" ? 2 : 1]) - 1];
}

/** How a column writes its dates. Undefined unless it holds dates in several months. No cell may be missing. */
export function dateOrderOf(name: string, cells: readonly string[]): DateOrder | "ambiguous" | undefined {
  const maySerial = DATE_NAME.test(name.replace(/([a-z])([A-Z])/g, "$1 $2"));
  const dates = cells.filter((cell) => isDate(cell) || (maySerial && SERIAL.test(cell)));
  if (dates.length < LEAST_SHARE * cells.length) return undefined;
  const monthsIn = (order: DateOrder) => dates.flatMap((cell) => monthOf(cell, order) ?? []);
  const [plain, dayFirst, monthFirst] = [monthsIn("year first"), monthsIn("day first"), monthsIn("month first")];
  const ifUseful = (order: DateOrder, months: string[]) =>
    months.length >= LEAST_SHARE * cells.length && new Set(months).size > 1 ? order : undefined;
  if (plain.length === Math.max(dayFirst.length, monthFirst.length)) return ifUseful("year first", plain);
  if (dayFirst.length === monthFirst.length) return "ambiguous";
  return dayFirst.length > monthFirst.length ? ifUseful("day first", dayFirst) : ifUseful("month first", monthFirst);
}
