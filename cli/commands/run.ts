import type { Command } from "commander";
import { jobSchema } from "../../shared/job.ts";
import { findBrowser } from "../browser.ts";
import { addSettings, readWhole } from "../flags.ts";
import { readJob, type TrainingFlags, withTrainingFlags, trainInTerminal } from "../training.ts";

type Flags = TrainingFlags & { readonly tabs?: string } & Record<string, unknown>;

export function addRun(program: Command): void {
  const command = program.command("run").description("train in headless browser tabs, over WebRTC");
  withTrainingFlags(addSettings(command, jobSchema))
    .option("--tabs <number>", "open only this many workers, and wait for the rest to join (default: all)")
    .action(run);
}

async function run({ out, json, tabs, ...settings }: Flags): Promise<void> {
  const { job, seats } = await readJob(settings);
  const workerTabs = tabs === undefined ? seats : readWhole("--tabs", tabs, seats);
  const { readData } = await import("../data.ts");
  const dataset = job.data === "mnist" ? undefined : await readData(job.data);
  const browser = findBrowser();

  await trainInTerminal({ out, json }, async (progress, signal) => {
    const { trainInTabs } = await import("../tabs.ts");
    return trainInTabs(job, {
      browser,
      workerTabs,
      dataset,
      signal,
      onEvent: (event) => progress.show(event),
      onJoinUrl: (url) => progress.say(`Join: ${url}`),
    });
  });
}
