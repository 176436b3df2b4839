import type { Command } from "commander";
import { jobSchema } from "../../shared/job.ts";
import { addSettings } from "../flags.ts";
import { type TrainingFlags, trainInTerminal, withTrainingFlags } from "../training.ts";

export function addSimulate(program: Command): void {
  const command = program.command("simulate").description("train in one process and virtual time");
  withTrainingFlags(addSettings(command, jobSchema)).action(run);
}

async function run({ out, json, resume, ...settings }: TrainingFlags & Record<string, unknown>): Promise<void> {
  const { train, TrainingError } = await import("../../training/index.ts");
  await trainInTerminal({ out, json }, (onEvent, signal) =>
    train(settings, { out, resume, onEvent, signal }).catch((error: unknown) => {
      // The terminal prints a failed run's result before its failure.
      if (error instanceof TrainingError && error.cause === undefined) return error.result;
      throw error;
    }),
  );
}
