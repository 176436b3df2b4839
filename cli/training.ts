import type { Command } from "commander";
import type { Emit } from "../shared/cluster/events.ts";
import type { RunOutput } from "../training/output.ts";
import { interruptible } from "./interrupt.ts";
import { TerminalReporter } from "./terminal-reporter.ts";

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

/**
 * What every command that trains has in common: progress, Ctrl-C and the result.
 * @throws after printing the result, if the run failed or was stopped.
 */
export async function trainInTerminal(
  { out, json }: TrainingFlags,
  train: (emit: Emit, signal: AbortSignal) => Promise<RunOutput>,
): Promise<void> {
  const reporter = new TerminalReporter(process.stderr);
  const emit: Emit = (event) => {
    if (event.type === "plan" && out === undefined)
      reporter.say("The model will not be saved. Add --out FOLDER to keep it.");
    reporter.show(event);
  };
  const { report } = await interruptible((signal) => {
    signal.addEventListener("abort", () => reporter.say("Stopping. Press Ctrl-C again to quit without saving."));
    return train(emit, signal).finally(() => reporter.close());
  });

  const { result, remarks, failure } = reporter.summary();
  console.log(json ? JSON.stringify(report) : result);
  for (const remark of remarks) console.error(remark);
  if (failure !== undefined) throw new Error(failure);
}
