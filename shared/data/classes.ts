import { InputError } from "../input-error.ts";
import { listed } from "../wording.ts";
import { tidy, valueKey } from "./table/cells.ts";
import type { Task } from "./task.ts";

/**
 * The task's label for each class name, however it is spelled.
 * @throws InputError that names the classes which the task lacks.
 */
export function matchClasses(names: readonly string[], { classes }: Task, source: string): Uint16Array {
  const known = classes.map(tidy);
  const keys = known.map(valueKey);
  // Where classes differ only in spelling, as "a" and "A" may, only the exact one will do.
  const find = (name: string) => {
    const [exact, alike] = [known.indexOf(name), keys.indexOf(valueKey(name))];
    return exact < 0 && alike === keys.lastIndexOf(valueKey(name)) ? alike : exact;
  };
  const labelOf = new Map([...new Set(names)].map((name) => [name, find(tidy(name))]));
  const unknown = [...labelOf.keys()].filter((name) => labelOf.get(name) === -1);
  if (unknown.length > 0) {
    const found = `${unknown.length === 1 ? "the class" : "the classes"} ${listed(unknown)}`;
    throw new InputError(`${source} has ${found}, but this run knows only ${listed(classes)}. Rename or remove those.`);
  }
  return Uint16Array.from(names, (name) => labelOf.get(name) ?? 0);
}
