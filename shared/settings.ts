// What the schemas of settings are made of.
import { z } from "zod";
import { InputError } from "./input-error.ts";

/** Flags, forms and URLs give numbers as text. */
export function numeric(expected: string, accepts: (value: number) => boolean) {
  const toNumber = (value: unknown) => (typeof value === "string" && value.trim() ? Number(value) : value);
  return z.preprocess(toNumber, z.number(expected).refine(accepts, expected));
}

export function positive() {
  return numeric("a number above 0", (n) => n > 0);
}

export function whole(least: number, most: number) {
  return numeric(`a whole number from ${least} to ${most}`, (n) => Number.isInteger(n) && n >= least && n <= most);
}

export function onOrOff() {
  const toBoolean = (value: unknown) => (value === "true" || value === "false" ? value === "true" : value);
  return z.preprocess(toBoolean, z.boolean("true or false")).default(false);
}

export function oneOf<const Names extends readonly string[]>(names: Names) {
  return z.enum(names, `one of ${names.join(", ")}`);
}

export function spelled(expected: string, read: (text: string) => unknown) {
  return z.string(expected).refine((text) => read(text) !== undefined, expected);
}

/** `targetAccuracy` is `target-accuracy` on the command line and in a URL. */
export function flagName(setting: string): string {
  return setting.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** @throws InputError that names the first bad setting, its value and what it accepts. */
export function parseSettings<Schema extends z.ZodObject>(
  schema: Schema,
  settings: Record<string, unknown>,
): z.output<Schema> {
  const result = schema.safeParse(settings);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  if (issue.code === "unrecognized_keys") throw new InputError(`There is no setting named "${issue.keys[0]}".`);
  const setting = String(issue.path[0]);
  if (settings[setting] === undefined) throw new InputError(`--${flagName(setting)} is needed: ${issue.message}.`);
  throw new InputError(`--${flagName(setting)} must be ${issue.message}, not ${JSON.stringify(settings[setting])}.`);
}
