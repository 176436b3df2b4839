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
  const { readMaterials } = await import("../materials.ts");
  const materials = await readMaterials(job, resume);
  const { simulate } = await import("../simulation.ts");
  await trainInTerminal({ out, json, resume: from }, (progress, signal, save) =>
    simulate(job, { ...materials, resume, save, signal, emit: (event) => progress.show(event) }),
  );
}
