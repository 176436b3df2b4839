import type { Command } from "commander";
import { jobSchema } from "../../shared/job.ts";
import { addSettings } from "../flags.ts";
import { readJob, type TrainingFlags, trainInTerminal, withTrainingFlags } from "../training.ts";

export function addSimulate(program: Command): void {
  const command = program.command("simulate").description("train in one process and virtual time");
  withTrainingFlags(addSettings(command, jobSchema)).action(run);
}

async function run({ out, json, resume: from, ...settings }: TrainingFlags & Record<string, unknown>): Promise<void> {
  const { job, resume } = await readJob(settings, from);
  const { readInputs } = await import("../../training/inputs.ts");
  const inputs = await readInputs(job, resume);
  const { simulate } = await import("../../training/simulation.ts");
  await trainInTerminal({ out, json, resume: from }, (reporter, signal, save) =>
    simulate(job, { ...inputs, resume, save, signal, emit: (event) => reporter.show(event) }),
  );
}
