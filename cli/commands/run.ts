import type { Command } from "commander";
import type { DataFile, Task } from "../../shared/data/dataset.ts";
import { type Job, jobSchema } from "../../shared/job.ts";
import { findBrowser } from "../browser.ts";
import { addSettings, readWhole } from "../flags.ts";
import { readSavedRoom, removeSavedRoom, writeSavedRoom } from "../recovery.ts";
import { readJob, type TrainingFlags, trainInTerminal, withTrainingFlags } from "../training.ts";

type Flags = TrainingFlags & { readonly tabs?: string } & Record<string, unknown>;

export function addRun(program: Command): void {
  const command = program.command("run").description("train in headless browser tabs, over WebRTC");
  withTrainingFlags(addSettings(command, jobSchema))
    .option("--tabs <number>", "open only this many workers, and wait for the rest to join (default: all)")
    .action(run);
}

async function run({ out, json, tabs, resume: from, ...settings }: Flags): Promise<void> {
  const { job, seats, resume } = await readJob(settings, from);
  const earlierRoom = from === undefined ? undefined : await readSavedRoom(from);
  const workerTabs =
    tabs === undefined ? Math.min(seats, earlierRoom?.tabs ?? seats) : readWhole("--tabs", tabs, seats);
  const { readInputs } = await import("../../training/inputs.ts");
  const { dataset, model } = await readInputs(job, resume);
  if (model) await tryModel(job, dataset.task, model);
  const browser = findBrowser();

  await trainInTerminal({ out, json, resume: from }, async (reporter, signal, save) => {
    const { trainInTabs } = await import("../tabs.ts");
    return trainInTabs(job, {
      browser,
      workerTabs,
      // The page fetches MNIST itself, which is quicker than handing it over.
      dataset: job.data === "mnist" ? undefined : dataset,
      model,
      signal,
      resume,
      save,
      earlierRoom,
      onEvent: (event) => reporter.show(event),
      async onRoom({ joinUrl, port, secret }) {
        if (out !== undefined) await writeSavedRoom(out, { port, secret, tabs: workerTabs });
        reporter.say(`Join: ${joinUrl}`);
      },
    });
  });
  if (out !== undefined) await removeSavedRoom(out);
}

/** Refuses a model that cannot work before any browser starts. */
async function tryModel(job: Job, task: Task, files: DataFile[]): Promise<void> {
  const { startBackend } = await import("../../shared/learning/backends.ts");
  const { startingModel } = await import("../../shared/learning/starting-model.ts");
  await startBackend("auto");
  await startingModel(job, task, files);
}
