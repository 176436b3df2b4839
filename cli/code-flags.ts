import type { Command } from "commander";
import type { Code } from "../shared/coding/code.ts";
import { buildCode } from "../shared/coding/schemes/index.ts";
import { codeSchema } from "../shared/job.ts";
import { parseSettings } from "../shared/settings.ts";
import { resolveDesign } from "../training/design-file.ts";
import { addSettings, readWhole } from "./flags.ts";

/** These commands are for studying the paper, so they start from its scheme, whatever training starts from. */
const schema = codeSchema.extend({
  scheme: codeSchema.shape.scheme
    .unwrap()
    .default("diagonal")
    .describe(codeSchema.shape.scheme.description ?? ""),
});

export function withCodeFlags(command: Command): Command {
  return addSettings(command, schema).option("--json", "print one JSON value");
}

export async function readCode(flags: Record<string, unknown>): Promise<{ code: Code; seed: number }> {
  const settings = parseSettings(schema, await resolveDesign(flags));
  return { code: buildCode(settings), seed: settings.seed };
}

/** Whole numbers separated by commas, such as `3,5`. An empty text is an empty list. */
export function readWholes(flag: string, text: string, most: number): number[] {
  return text.trim() === "" ? [] : text.split(",").map((item) => readWhole(`Each of ${flag}`, item.trim(), most));
}
