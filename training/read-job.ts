import { type Checkpoint, requireSameLearner } from "../shared/cluster/checkpoint.ts";
import { planCode } from "../shared/cluster/plan.ts";
import type { Code } from "../shared/coding/code.ts";
import type { Design } from "../shared/coding/designs/design.ts";
import { buildCustomCode, CUSTOM_SCHEME, type CustomCode } from "../shared/coding/schemes/custom.ts";
import { InputError } from "../shared/input-error.ts";
import { type Job, parseJob } from "../shared/job.ts";
import { readCheckpointFile } from "./checkpoint-file.ts";
import { resolveDesign } from "./design-file.ts";

type Settings = Record<string, unknown>;

export interface CheckedJob {
  readonly job: Job;
  readonly design: Design;
  /** The caller's own. */
  readonly code?: Code;
  readonly resume?: Checkpoint;
}

/**
 * The job that the settings describe, checked before anything slow begins. A setting that is left out is the
 * checkpoint's, if there is one. A setting that is null takes its default.
 */
export async function readJob(
  settings: Settings,
  options: { readonly resume?: string; readonly code?: CustomCode } = {},
): Promise<CheckedJob> {
  const resume = options.resume === undefined ? undefined : await readCheckpointFile(options.resume);
  const code = options.code && buildCustomCode(options.code);
  const given = without(undefined, code ? settings : await resolveDesign(settings));
  const job = parseJob(without(null, { ...resume?.job, ...given, ...(code && settingsOf(code, given)) }));
  if (resume) requireSameLearner(resume, job);
  return { job, design: planCode(job, code).design, code, resume };
}

/** What a job says of a caller's code, in place of whatever it said of another. */
function settingsOf({ design, m }: Code, given: Settings): Settings {
  const { workers = design.seats } = parseJob({ workers: given.workers ?? undefined });
  if (workers !== design.seats) {
    throw new InputError(`code.assignment has ${design.seats} seats, but workers is ${workers}. Leave out workers.`);
  }
  return { scheme: CUSTOM_SCHEME, design: design.name, workers, m, load: null, epsilon: null, vectors: null };
}

function without(unwanted: null | undefined, settings: Settings): Settings {
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== unwanted));
}
