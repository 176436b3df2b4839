import type { Command } from "commander";
import { type Checkpoint, requireSameLearner } from "../shared/cluster/checkpoint.ts";
import type { SaveCheckpoint } from "../shared/cluster/coordinator/observers/checkpoints.ts";
import { planCode } from "../shared/cluster/plan.ts";
import type { Report } from "../shared/cluster/report.ts";
import { type Job, parseJob } from "../shared/job.ts";
import { resolveDesign } from "../training/design-file.ts";
import { prepareOutput, type RunOutput, writeOutput } from "../training/output.ts";
import { interruptible } from "./interrupt.ts";
import { printable } from "./printable.ts";
import { checkpointStore, readCheckpointFile } from "./recovery.ts";
import { percent, TerminalReporter } from "./terminal-reporter.ts";

export interface TrainingFlags {
  readonly out?: string;
  readonly json?: boolean;
  readonly resume?: string;
}

export function withTrainingFlags(command: Command): Command {
  return command
    .option("--out <folder>", "where to write the model, report.json and the checkpoint")
    .option("--resume <file>", "go on from a checkpoint, with its settings unless they are given")
    .option("--json", "print the report as JSON");
}

/** The job that the flags describe, checked before anything slow begins. */
export async function readJob(
  settings: Record<string, unknown>,
  checkpointPath?: string,
): Promise<{ job: Job; seats: number; resume?: Checkpoint }> {
  const resume = checkpointPath === undefined ? undefined : await readCheckpointFile(checkpointPath);
  const job = parseJob({ ...resume?.job, ...(await resolveDesign(settings)) });
  if (resume) requireSameLearner(resume, job);
  return { job, seats: planCode(job).design.seats, resume };
}

/**
 * What every command that trains has in common: progress, Ctrl-C, the files and the result.
 * @throws after writing what was learned, if the run failed or was stopped.
 */
export async function trainInTerminal(
  { out, json, resume }: TrainingFlags,
  train: (reporter: TerminalReporter, signal: AbortSignal, save?: SaveCheckpoint) => Promise<RunOutput>,
): Promise<void> {
  const reporter = new TerminalReporter(process.stderr);
  if (out === undefined) reporter.say("The model will not be saved. Add --out FOLDER to keep it.");
  else await prepareOutput(out);

  const report = await interruptible(async (signal) => {
    signal.addEventListener("abort", () => reporter.say("Stopping. Press Ctrl-C again to quit without saving."));
    const save = out === undefined ? undefined : checkpointStore(out, resume);
    const output = await train(reporter, signal, save).finally(() => reporter.close());
    if (out !== undefined) await writeOutput(out, output);
    return output.report;
  });

  console.log(json ? JSON.stringify(report) : summary(report));
  if (out !== undefined) console.error(`Wrote the model and report.json to ${printable(out)}`);
  const { ending, job } = report;
  if (ending.reason === "failed") throw new Error(ending.message);
  if (ending.reason === "stopped") throw new Error(`Stopped after ${report.rounds.length} of ${job.rounds} rounds.`);
  if (ending.reason === "rounds" && job.targetAccuracy !== null) {
    console.error(`The rounds ran out before the target of ${percent(job.targetAccuracy)}. Try more --rounds.`);
  }
}

function summary({ accuracy, rounds, seconds }: Report): string {
  const count = `${rounds.length} ${rounds.length === 1 ? "round" : "rounds"}`;
  return `Test accuracy ${percent(accuracy)} after ${count} in ${seconds.toFixed(1)} s.`;
}
