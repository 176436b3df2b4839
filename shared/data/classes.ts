import { InputError } from "../input-error.ts";
import type { Task } from "./task.ts";
import { tidy, valueKey } from "./table/cells.ts";
import { listed } from "./table/wording.ts";

/**
 * The task's label for each class name, however it is spelled.
 * @throws InputError that names the classes which the task lacks.
 */
export function matchClasses(names: readonly string[], { classes }: Task, source: string): Uint16Array {
  const keyOf = (name: string) => valueKey(tidy(name));
  const labelOf = new Map(classes.map((name, label) => [keyOf(name), label]));
  const unknown = [...new Set(names)].filter((name) => !labelOf.has(keyOf(name)));
  if (unknown.length > 0) {
    const found = `${unknown.length === 1 ? "the class" : "the classes"} ${listed(unknown)}`;
    throw new InputError(`${source} has ${found}, but this run knows only ${listed(classes)}. Rename or remove those.`);
  }
  return Uint16Array.from(names, (name) => labelOf.get(keyOf(name)) ?? 0);
}
