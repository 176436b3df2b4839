import type { Command } from "commander";
import { jobSchema } from "../../shared/job.ts";
import { addSettings } from "../flags.ts";
import { readJob, type TrainingFlags, trainInTerminal, withTrainingFlags } from "../training.ts";

export function addSimulate(program: Command): void {
  const command = program.command("simulate").description("train in one process and virtual time");
  withTrainingFlags(addSettings(command, jobSchema)).action(run);
}

async function run({ out, json, ...settings }: TrainingFlags & Record<string, unknown>): Promise<void> {
  const { job } = await readJob(settings);
  const { readMaterials } = await import("../materials.ts");
  const materials = await readMaterials(job);
  const { simulate } = await import("../simulation.ts");
  await trainInTerminal({ out, json }, (progress, signal) =>
    simulate(job, { ...materials, signal, emit: (event) => progress.show(event) }),
  );
}
