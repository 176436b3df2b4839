import { planCode } from "../../../shared/cluster/plan.ts";
import { NO_PROTECTION, protectionOf } from "../../../shared/cluster/protection.ts";
import type { Protection } from "../../../shared/cluster/protocol.ts";
import { describeCode } from "../../../shared/coding/analysis/describe.ts";
import { kindOf, type Task } from "../../../shared/data/task.ts";
import { InputError, messageOf } from "../../../shared/input-error.ts";
import { type Job, jobSchema, parseJob, readCompress } from "../../../shared/job.ts";
import { LEAST_OWNERS } from "../../../shared/trust/masks.ts";
import type { Draft } from "../../common/url-state.ts";
import { raceSequence } from "../race/race.ts";
import type { RunSequence } from "../run-sequence.ts";

const LEAST_WORKERS = 2;
const DEFAULT_RACE = ["wait-all", "drop", "adaptive"];
/** These refuse an m, which in a race is meant for the others. */
const WHOLE_REPLIES = ["fractional", "cyclic"];

/** Owners decide who holds their rows, which only the default scheme can follow. */
const DEALING_ONLY: readonly JobSetting[] = ["scheme", "design", "load", "epsilon", "vectors", "partition"];
const BRINGING =
  "Each device adds its own rows, and this page never sees them. The data below only sets the task and tests the " +
  "model. An owner may let a few peers hold a copy, and they then cover for it.";

/** The data is not among them: it is a file, which an address cannot hold. */
export type JobSetting = Exclude<keyof Job, "data">;
export const JOB_SETTINGS = jobSchema.keyof().options.filter((name) => name !== "data");
export const SETTING_NAMES = [...JOB_SETTINGS, "race" as const];
export type Settings = Draft<JobSetting | "race">;

/** What a job takes from the room, and not from the form. */
export interface JobContext {
  readonly present: number;
  readonly dataName?: string;
  readonly task?: Task;
  readonly dataProblem?: string;
}

/** A sequence that can start, with a description, or what is wrong. */
export interface Proposal {
  readonly sequence?: RunSequence;
  /** What its code costs, and what it tolerates. */
  readonly tradeoff?: string;
  /** The scheme and design that the settings came to. */
  readonly code?: string;
  readonly problem?: string;
}

export function devicesBring({ shards }: Settings): boolean {
  return shards === "devices";
}

/** A setting that does not apply is hidden and ignored, but keeps its value. */
export function applies(name: JobSetting, settings: Settings): boolean {
  return !(devicesBring(settings) && DEALING_ONLY.includes(name));
}

export function racers({ race }: Settings): string[] {
  return race === undefined ? DEFAULT_RACE : [...new Set(race.split(","))].filter((name) => name !== "none");
}

export function withRacers(schemes: readonly string[]): Settings {
  return { race: schemes.join(",") || "none" };
}

export function proposeRun(settings: Settings, context: JobContext): Proposal {
  return attempt(() => {
    const job = jobOf(settings, context);
    const sequence = { title: "Training", turns: [{ label: job.scheme, job }] };
    const code = planCode(job);
    if (devicesBring(settings)) return { sequence, tradeoff: [BRINGING, ...describeSafeguards(job)].join(" ") };
    const [scheme, design, ...tradeoff] = describeCode(code);
    const sentences = [...tradeoff, ...describeCompression(job), ...describeSafeguards(job)];
    return { sequence, tradeoff: sentences.join(" "), code: `${scheme} ${design}` };
  });
}

/** What owners are told ahead of a run. Settings that are not yet a job promise nothing. */
export function proposedProtection({ sequence }: Proposal): Protection {
  return sequence ? protectionOf(sequence.turns[0].job) : NO_PROTECTION;
}

export function proposeRace(settings: Settings, context: JobContext): Proposal {
  return attempt(() => {
    const jobs = racers(settings).map((scheme) =>
      jobOf({ ...settings, scheme, m: WHOLE_REPLIES.includes(scheme) ? undefined : settings.m }, context),
    );
    if (jobs.length < 2) throw new InputError("Tick at least two schemes to race.");
    for (const job of jobs) planCode(job);
    return { sequence: raceSequence(jobs, context.task) };
  });
}

function describeSafeguards({ verify, secure, privacy, shards }: Job): string[] {
  return [
    verify && "Every answer is checked, and a device that lies is set aside.",
    secure && `This page sees only sums over ${LEAST_OWNERS} owners or more.`,
    privacy && `Noise gives each row differential privacy with ε = ${privacy}, which costs some accuracy.`,
    shards === "devices" && !privacy && `${secure ? "Such sums" : "Gradients"} can still reveal data.`,
  ].filter((sentence) => typeof sentence === "string");
}

/** Whether `auto` compresses depends on the size of the model, which is not known until a run builds it. */
function describeCompression({ compress, precision, scheme, verify, secure }: Job): string[] {
  if (verify || secure) return [];
  const ranks = readCompress(compress);
  const later = "and what that leaves out of the gradient follows in later rounds.";
  const planning = scheme === "adaptive" ? ["While devices keep their pace, each shard is computed only once."] : [];
  if (typeof ranks === "object")
    return [`Replies are then cut to rank ${ranks.up} and weight changes to rank ${ranks.down}, ${later}`, ...planning];
  const chooses = ranks === "auto" && precision === "auto" && scheme === "adaptive";
  return chooses ? [`A large model's replies are then cut to a low rank, ${later}`, ...planning] : [];
}

function jobOf(settings: Settings, { present, dataName, task, dataProblem }: JobContext): Job {
  if (dataProblem) throw new InputError(dataProblem);
  const names = JOB_SETTINGS.filter((name) => applies(name, settings));
  const typed = Object.fromEntries(names.map((name) => [name, settings[name]?.trim() || undefined]));
  const job = parseJob({ ...typed, data: dataName, task: task && kindOf(task), features: task?.extractor?.name });
  const least = job.secure ? LEAST_OWNERS : LEAST_WORKERS;
  // A named design has its own number of seats.
  return job.design === "auto" ? { ...job, workers: job.workers ?? Math.max(least, present) } : job;
}

function attempt(propose: () => Proposal): Proposal {
  try {
    return propose();
  } catch (error) {
    return { problem: messageOf(error) };
  }
}
