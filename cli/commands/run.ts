import type { Command } from "commander";
import type { DataFile, Task } from "../../shared/data/dataset.ts";
import { type Job, jobSchema } from "../../shared/job.ts";
import { readJob } from "../../training/read-job.ts";
import { findBrowser } from "../browser.ts";
import { addSettings, readWhole } from "../flags.ts";
import { readSavedRoom, removeSavedRoom, writeSavedRoom } from "../saved-room.ts";
import { type TrainingFlags, trainInTerminal, withTrainingFlags } from "../training.ts";

type Flags = TrainingFlags & { readonly tabs?: string } & Record<string, unknown>;

export function addRun(program: Command): void {
  const command = program.command("run").description("train in headless browser tabs, over WebRTC");
  withTrainingFlags(addSettings(command, jobSchema))
    .option("--tabs <number>", "open only this many workers, and wait for the rest to join (default: all)")
    .action(run);
}

async function run({ out, json, tabs, resume, ...settings }: Flags): Promise<void> {
  const checked = await readJob(settings, { resume });
  const { seats } = checked.design;
  const earlierRoom = resume === undefined ? undefined : await readSavedRoom(resume);
  const workerTabs =
    tabs === undefined ? Math.min(seats, earlierRoom?.tabs ?? seats) : readWhole("--tabs", tabs, seats);
  const { runJob } = await import("../../training/run-job.ts");

  await trainInTerminal({ out, json }, (emit, signal) =>
    runJob(checked, { out, resume, emit, signal }, async (job, options) => {
      const { dataset, model } = options;
      if (model) await tryModel(job, dataset.task, model);
      const browser = findBrowser();
      const { trainInTabs } = await import("../tabs.ts");
      return trainInTabs(job, {
        ...{ ...options, browser, workerTabs, earlierRoom, onEvent: options.emit },
        // The page fetches MNIST itself, which is quicker than handing it over.
        dataset: job.data === "mnist" ? undefined : dataset,
        async onRoom({ port, secret }) {
          if (out !== undefined) await writeSavedRoom(out, { port, secret, tabs: workerTabs });
        },
      });
    }),
  );
  if (out !== undefined) await removeSavedRoom(out);
}

/** Refuses a model that cannot work before any browser starts. */
async function tryModel(job: Job, task: Task, files: readonly DataFile[]): Promise<void> {
  const { startBackend } = await import("../../shared/learning/backends.ts");
  const { startingModel } = await import("../../shared/learning/starting-model.ts");
  await startBackend("auto");
  await startingModel(job, task, files);
}
