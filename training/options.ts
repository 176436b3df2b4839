import { z } from "zod";
import type { ClusterEvent } from "../shared/cluster/events.ts";
import type { CustomCode } from "../shared/coding/schemes/custom.ts";
import { InputError } from "../shared/input-error.ts";
import type { Job } from "../shared/job.ts";

/** Settings, named as in `report.job`. One that is left out or null takes its default. */
export type JobSettings = { readonly [Setting in keyof Job]?: Job[Setting] | null };

export interface TrainingOptions {
  /** The folder for the model, `report.json` and the checkpoint. */
  readonly out?: string;
  /** The path of a checkpoint to go on from, with its settings unless the job gives others. */
  readonly resume?: string;
  /** `simulator`, the default, trains in virtual time. `room` waits for real devices to join. */
  readonly cluster?: "simulator" | "room";
  /** If it throws, training goes on. */
  readonly onEvent?: (event: ClusterEvent) => void;
  /** Stops the run, which resolves with what it has learned. */
  readonly signal?: AbortSignal;
  /** Takes the place of the job's scheme and design. */
  readonly code?: CustomCode;
  /** Returns the gradient to step with. It may change or keep the one that it is given. Rounds count from 1. */
  readonly transformGradient?: (gradient: Float32Array, round: number) => Float32Array;
}

const path = z.string("a path").min(1, "a path");
const callback = z.custom((value) => typeof value === "function", "a function");
const schema = z
  .strictObject({
    out: path,
    resume: path,
    cluster: z.enum(["simulator", "room"], '"simulator" or "room"'),
    onEvent: callback,
    signal: z.instanceof(AbortSignal, { error: "an AbortSignal" }),
    code: z.object({}, "an object with m, assignment and encoding"),
    transformGradient: callback,
  } satisfies Record<keyof TrainingOptions, z.ZodType>)
  .partial();

/** @throws InputError that names the first argument or option that a caller without types got wrong. */
export function checkArguments(job: unknown, options: unknown): void {
  if (!isObject(job)) throw new InputError("The job must be an object of settings, such as { rounds: 100 }.");
  if (!isObject(options)) throw new InputError('The options must be an object, such as { out: "model" }.');
  const issue = schema.safeParse(options).error?.issues[0];
  if (issue?.code === "unrecognized_keys") throw new InputError(`There is no option named "${issue.keys[0]}".`);
  if (issue) throw new InputError(`The option ${String(issue.path[0])} must be ${issue.message}.`);
}

function isObject(value: unknown): boolean {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
