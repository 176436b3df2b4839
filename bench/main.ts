import { cpus, totalmem } from "node:os";
import { Argument, Command } from "commander";
import { InputError } from "../shared/input-error.ts";
import type { Effort } from "./effort.ts";
import { inPrivateNetwork, rerunInPrivateNetwork } from "./network.ts";
import { addSectionFlags, checkSectionFlags, type SectionOptions } from "./options.ts";
import { addRoomFlags, readRoomFlags, type RoomFlags, type RoomOptions } from "./room/options.ts";

const REPEATS = 3;

interface Section {
  readonly inTabs: boolean;
  /** Loaded on demand, as TensorFlow.js and Playwright each take seconds to load. */
  readonly load: () => Promise<(settings: Effort & RoomOptions & SectionOptions) => unknown>;
}

const SECTIONS: Record<string, Section> = {
  headline: { inTabs: true, load: async () => (await import("./classroom.ts")).benchHeadline },
  classroom: { inTabs: true, load: async () => (await import("./classroom.ts")).benchClassroom },
  room: { inTabs: true, load: async () => (await import("./room/room.ts")).benchRoom },
  threads: { inTabs: true, load: async () => (await import("./threads.ts")).benchThreads },
  wire: { inTabs: true, load: async () => (await import("./wire.ts")).benchWire },
  start: { inTabs: true, load: async () => (await import("./start.ts")).benchStart },
  large: { inTabs: true, load: async () => (await import("./large.ts")).benchLarge },
  gain: { inTabs: false, load: async () => (await import("./gain.ts")).benchGain },
  accuracy: { inTabs: false, load: async () => (await import("./accuracy.ts")).benchAccuracy },
  kernel: { inTabs: false, load: async () => (await import("./kernel.ts")).benchKernel },
  exactness: { inTabs: true, load: async () => (await import("./exactness.ts")).benchExactness },
  churn: { inTabs: true, load: async () => (await import("./churn.ts")).benchChurn },
  federated: { inTabs: true, load: async () => (await import("./federated.ts")).benchFederated },
  gradient: { inTabs: false, load: async () => (await import("./gradient.ts")).benchGradient },
  scale: { inTabs: true, load: async () => (await import("./scale.ts")).benchScale },
  memory: { inTabs: true, load: async () => (await import("./memory.ts")).benchMemory },
  view: { inTabs: true, load: async () => (await import("./view.ts")).benchView },
  signaling: { inTabs: false, load: async () => (await import("./signaling.ts")).benchSignaling },
  precision: { inTabs: false, load: async () => (await import("./precision.ts")).benchPrecision },
  sweep: { inTabs: false, load: async () => (await import("./sweep.ts")).benchSweep },
  photos: { inTabs: false, load: async () => (await import("./own-data/photos.ts")).benchPhotos },
  extraction: { inTabs: false, load: async () => (await import("./own-data/photos.ts")).benchExtraction },
  tasks: { inTabs: false, load: async () => (await import("./own-data/tasks.ts")).benchTasks },
  growth: { inTabs: false, load: async () => (await import("./own-data/growth.ts")).benchGrowth },
  lying: { inTabs: false, load: async () => (await import("./trust/lying.ts")).benchLying },
  accusations: { inTabs: true, load: async () => (await import("./trust/lying.ts")).benchAccusations },
  privacy: { inTabs: false, load: async () => (await import("./trust/privacy.ts")).benchPrivacy },
  secure: { inTabs: false, load: async () => (await import("./trust/secure.ts")).benchSecure },
  "safeguard-time": { inTabs: true, load: async () => (await import("./trust/round-time.ts")).benchSafeguardTime },
  table: { inTabs: false, load: async () => (await import("./table.ts")).benchTable },
};

async function bench(
  asked: string[],
  flags: RoomFlags & SectionOptions & { repeats?: string; quick?: boolean },
): Promise<void> {
  const names = asked.length > 0 ? asked : Object.keys(SECTIONS);
  const { quick = false } = flags;
  const repeats = Number(flags.repeats ?? (quick ? 1 : REPEATS));
  if (!Number.isInteger(repeats) || repeats < 1) {
    throw new InputError(`--repeats must be a whole number from 1 up, not ${JSON.stringify(flags.repeats)}.`);
  }
  const room = readRoomFlags(flags, quick);
  checkSectionFlags(flags, names);
  const askedRepeats = flags.repeats === undefined ? undefined : repeats;
  if (names.some((name) => SECTIONS[name].inTabs) && !inPrivateNetwork()) {
    process.exitCode = rerunInPrivateNetwork();
    return;
  }
  const memory = `${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
  console.log(`${cpus().length} × ${cpus()[0]?.model}, ${memory}, Node ${process.versions.node}\n`);
  if (quick) console.log("A quick check that the benchmarks run. Its figures and results mean nothing.\n");
  for (const name of names) {
    const began = performance.now();
    const section = await SECTIONS[name].load();
    await section({ ...flags, ...room, repeats, askedRepeats, quick });
    console.error(`${name} took ${((performance.now() - began) / 1000).toFixed(0)} s.\n`);
  }
}

const program = new Command("npm run bench --")
  .description("Measures tabgrad against its targets. Tables go to stdout, in Markdown, and progress to stderr.")
  .addArgument(new Argument("[sections...]", "by default, all").choices(Object.keys(SECTIONS)))
  .option(
    "--repeats <number>",
    `runs for each row (default: ${REPEATS} in tabs, 1 in gain, and 5 in accuracy but for 1 with 100 workers)`,
  )
  .option("--quick", "only check that the sections run, with a few rounds on little data")
  .action(bench);
addSectionFlags(program);
addRoomFlags(program);

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  program.error(error.message);
}
