import type { Command } from "commander";
import type { DataFile, Task } from "../../shared/data/dataset.ts";
import { type Job, jobSchema } from "../../shared/job.ts";
import { findBrowser } from "../browser.ts";
import { addSettings, readWhole } from "../flags.ts";
import { readRoomNote, removeRoomNote, writeRoomNote } from "../recovery.ts";
import { readJob, type TrainingFlags, withTrainingFlags, trainInTerminal } from "../training.ts";

type Flags = TrainingFlags & { readonly tabs?: string } & Record<string, unknown>;

export function addRun(program: Command): void {
  const command = program.command("run").description("train in headless browser tabs, over WebRTC");
  withTrainingFlags(addSettings(command, jobSchema))
    .option("--tabs <number>", "open only this many workers, and wait for the rest to join (default: all)")
    .action(run);
}

async function run({ out, json, tabs, resume: from, ...settings }: Flags): Promise<void> {
  const { job, seats, resume } = await readJob(settings, from);
  const earlierRoom = from === undefined ? undefined : await readRoomNote(from);
  const workerTabs =
    tabs === undefined ? Math.min(seats, earlierRoom?.tabs ?? seats) : readWhole("--tabs", tabs, seats);
  const { readMaterials } = await import("../materials.ts");
  const { dataset, model } = await readMaterials(job, resume);
  if (model) await tryModel(job, dataset.task, model);
  const browser = findBrowser();

  await trainInTerminal({ out, json, resume: from }, async (progress, signal, save) => {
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
      onEvent: (event) => progress.show(event),
      async onRoom({ joinUrl, port, secret }) {
        if (out !== undefined) await writeRoomNote(out, { port, secret, tabs: workerTabs });
        progress.say(`Join: ${joinUrl}`);
      },
    });
  });
  if (out !== undefined) await removeRoomNote(out);
}

/** Refuses a model that cannot work before any browser starts. */
async function tryModel(job: Job, task: Task, files: DataFile[]): Promise<void> {
  const { startBackend } = await import("../../shared/learning/backends.ts");
  const { startingModel } = await import("../../shared/learning/starting-model.ts");
  await startBackend("auto");
  await startingModel(job, task, files);
}
