import { listed } from "../../wording.ts";
import { type Tally, tally, valueKey } from "./cells.ts";

/** A spelling with a smaller share of its value's rows is taken for a slip. */
const LEAST_SHARE = 0.15;
/** Letters, genotypes and section numbers, in which case and a last zero can carry meaning. */
const SYMBOL = /^(\p{L}{1,2}|\d+\.\d*[1-9]\d*)$/u;
/** The usual short forms of yes and no, true and false, male and female. */
const ANSWER = /^(y|n|no|ok|t|f|m)$/;

/** The classes, with the spellings of one value merged unless they look like classes of their own. */
export function tallyClasses(cells: readonly string[], warnings: string[]): Tally[] {
  const values = tally(cells);
  const spellings = new Map(values.map(({ key }) => [key, new Map<string, number>()]));
  for (const cell of cells) {
    const counts = spellings.get(valueKey(cell));
    counts?.set(cell, (counts.get(cell) ?? 0) + 1);
  }
  const areSymbols = values.every(({ key }) => key.length <= 2 || !/\p{L}/u.test(key));
  const maySplit = areSymbols && !values.every(({ key }) => ANSWER.test(key));
  const merged: string[] = [];
  const apart: string[] = [];
  const classes = values.flatMap((value) => {
    const forms = [...(spellings.get(value.key) ?? [])].sort(([a], [b]) => (a < b ? -1 : 1));
    if (forms.length < 2) return value;
    const isSplit = maySplit && forms.every(([name, count]) => SYMBOL.test(name) && count >= LEAST_SHARE * value.count);
    (isSplit ? apart : merged).push(...forms.map(([name]) => name));
    return isSplit ? forms.map(([name, count]) => ({ key: name, name, count })) : value;
  });
  if (merged.length > 0) {
    warnings.push(`Merged classes that differ only in spelling: ${listed(merged)}. Rename any that are different.`);
  }
  if (apart.length > 0) {
    warnings.push(`Kept apart classes that differ only in spelling: ${listed(apart)}. Respell any that are the same.`);
  }
  return classes;
}
