import { type Command, Option } from "commander";
import { z } from "zod";
import { InputError } from "../shared/input-error.ts";
import { flagName } from "../shared/settings.ts";

/** Gives a command one flag for each setting. Values stay text, and defaults are left to the schema. */
export function addSettings(command: Command, schema: z.ZodObject<Record<string, z.ZodType>>): Command {
  for (const [setting, field] of Object.entries(schema.shape)) {
    const usual = field instanceof z.ZodDefault ? (field.def.defaultValue as string | number | boolean) : undefined;
    const [value, note] = usual === false ? ["", ""] : [" <value>", usual === undefined ? "" : ` (default: ${usual})`];
    command.addOption(new Option(`--${flagName(setting)}${value}`, `${field.description}${note}`));
  }
  return command;
}

export function readWhole(flag: string, text: string, most: number): number {
  if (/^\d+$/.test(text) && Number(text) <= most) return Number(text);
  throw new InputError(`${flag} must be a whole number from 0 to ${most}, not ${JSON.stringify(text)}.`);
}
