import type { Command } from "commander";
import { z } from "zod";
import { jobSchema } from "../../shared/job.ts";
import { numeric, parseSettings, positive, whole } from "../../shared/settings.ts";
import { epsilonOf } from "../../shared/trust/accountant.ts";
import { addSettings } from "../flags.ts";

const schema = z.strictObject({
  rate: numeric("a fraction from 0 to 1", (n) => n >= 0 && n <= 1).describe(
    "the chance that a row is in a step's sample",
  ),
  noise: positive().describe("the noise's standard deviation, as a multiple of the clip"),
  steps: whole(0, 1e12).describe("how many steps are taken"),
  delta: jobSchema.shape.delta.describe("the δ of the guarantee"),
});

export function addPrivacy(program: Command): void {
  const command = program.command("privacy").description("work out the ε that a run of DP-SGD spends");
  addSettings(command, schema).option("--json", "print one JSON value").action(run);
}

function run({ json, ...flags }: { json?: boolean } & Record<string, unknown>): void {
  const { delta, ...spending } = parseSettings(schema, flags);
  const epsilon = epsilonOf([spending], delta);
  process.stdout.write(`${json ? JSON.stringify({ epsilon }) : `ε = ${epsilon.toPrecision(4)} at δ = ${delta}`}\n`);
}
