import { z } from "zod";
import { type Code, NULL_SPACE_VECTORS } from "./coding/code.ts";
import { CUSTOM_SCHEME } from "./coding/schemes/custom.ts";
import { SCHEME_NAMES } from "./coding/schemes/index.ts";
import type { Partition } from "./data/partition.ts";
import { type Task, TASK_KINDS, type TaskKind } from "./data/task.ts";
import { isBuiltIn, MODEL_NAMES } from "./learning/model-names.ts";
import { defaultRate, OPTIMIZER_NAMES, type OptimizerName } from "./learning/optimizers.ts";
import { suitedOptimizer } from "./learning/suited-optimizer.ts";
import { BACKENDS } from "./learning/trainer.ts";
import { numeric, oneOf, onOrOff, parseSettings, positive, spelled, whole } from "./settings.ts";
import { DEFAULT_RANKS, MAX_RANK, type Ranks } from "./wire/low-rank/ranks.ts";
import { type Precision, PRECISIONS } from "./wire/vector.ts";

const MINUTE_MS = 60_000;
/** A private step's noise is the same for any batch, so a larger one drowns less. */
const BATCH = { plain: 32, private: 256 };
export const USUAL_DELTA = 1e-5;

type StraggleSetting =
  | { kind: "none" }
  | { kind: "random"; probability: number }
  | { kind: "slow"; seats: number; factor: number }
  | { kind: "dead"; seats: number };

export function readStraggle(text: string): StraggleSetting | undefined {
  if (text === "none") return { kind: "none" };
  const [, kind, first, second] = /^(random|slow|dead):(\d*\.?\d+)(?:x(\d*\.?\d+))?$/.exec(text) ?? [];
  const [value, factor] = [Number(first), Number(second)];
  if (kind === "random" && !second && value < 1) return { kind, probability: value };
  if (kind === "dead" && !second && Number.isInteger(value)) return { kind, seats: value };
  if (kind === "slow" && Number.isInteger(value) && factor >= 1 && factor <= 1000)
    return { kind, seats: value, factor };
  return undefined;
}

export function readPartition(text: string): Partition | undefined {
  if (text === "iid" || text === "by-label") return { kind: text };
  const alpha = Number(/^dirichlet:(.+)$/.exec(text)?.[1]);
  return alpha > 0 && Number.isFinite(alpha) ? { kind: "dirichlet", alpha } : undefined;
}

export function readCompress(text: string): "auto" | "none" | Ranks | undefined {
  if (text === "auto" || text === "none") return text;
  if (text === "low-rank") return DEFAULT_RANKS;
  const [up, down] = (/^low-rank:(\d+),(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  return [up, down].every((rank) => rank >= 1 && rank <= MAX_RANK) ? { up, down } : undefined;
}

export const LIES = ["flip", "labels", "lazy"] as const;
export type Lie = (typeof LIES)[number];

export function readLie(text: string): { kind: Lie | null; seats: number } | undefined {
  if (text === "none") return { kind: null, seats: 0 };
  const [, name, seats] = /^(\w+):(\d+)$/.exec(text) ?? [];
  const kind = LIES.find((lie) => lie === name);
  return kind && { kind, seats: Number(seats) };
}

const PARTITIONS = "iid, by-label, or dirichlet:ALPHA with ALPHA above 0";
const MODELS = `${MODEL_NAMES.join(", ")}, or the path of a TensorFlow.js model.json`;
const FEATURES = "none, mobilenet, or the path of a TensorFlow.js model.json or of its folder or zip";
const STRAGGLES = "none, random:Q with Q below 1, slow:NxF with F from 1 to 1000, or dead:N";
const LYING = "none, flip:N, labels:N or lazy:N";
const COMPRESSIONS = `auto, none, low-rank, or low-rank:UP,DOWN with ranks from 1 to ${MAX_RANK}`;
const DEADLINES = `auto, or milliseconds above 0 and up to ${10 * MINUTE_MS}`;

const scheme = oneOf(SCHEME_NAMES);

/** The settings that define a code. Those without a default get one from the scheme. */
export const codeSchema = z.strictObject({
  scheme: scheme.default("diagonal").describe(SCHEME_NAMES.join(", ")),
  design: z.string().default("auto").describe("who holds which shards: auto, bibd:7,3, coset:4,3, circulant:9,3, …"),
  workers: whole(2, 256).optional().describe("seats in the cluster (default: the design's, or 7)"),
  load: whole(1, 256).optional().describe("shards that each worker holds (default: the design's)"),
  m: whole(1, 16).optional().describe("a reply is 1/m of a gradient long (default: 2)"),
  epsilon: numeric("a number from 0 to below 1", (n) => n >= 0 && n < 1)
    .optional()
    .describe("spread of the random diagonals (default: 0, or 0.1 on a coset design)"),
  vectors: oneOf(NULL_SPACE_VECTORS)
    .optional()
    .describe(`of the null-space scheme: ${NULL_SPACE_VECTORS.join(", ")}`),
  seed: whole(0, 2 ** 32 - 1)
    .default(1)
    .describe("decides every random draw"),
});

/** The one schema of a job. Flags, the form, the URL and stored files all derive from it. */
export const jobSchema = codeSchema.extend({
  // Reports and checkpoints name a program's own code, though no flag or form offers it.
  scheme: z
    .enum([...SCHEME_NAMES, CUSTOM_SCHEME], `one of ${SCHEME_NAMES.join(", ")}`)
    .default("adaptive")
    .describe(SCHEME_NAMES.join(", ")),
  data: z
    .string()
    .default("mnist")
    .describe("mnist, a CSV file, a folder of IDX files, or a folder or zip of images with a folder per class"),
  label: z.string().optional().describe("the column to predict: its header, or its number from 1 (default: the last)"),
  task: oneOf(["auto", ...TASK_KINDS])
    .default("auto")
    .describe(`${TASK_KINDS.join(", ")}, or auto for a regression if the label is continuous`),
  features: z.string(FEATURES).min(1, FEATURES).default("none").describe(`a frozen extractor for images: ${FEATURES}`),
  shards: oneOf(["dealt", "devices"])
    .default("dealt")
    .describe("dealt by the coordinator, or devices: workers bring the rows, and --data is the test set"),
  partition: spelled(PARTITIONS, readPartition).default("iid").describe(PARTITIONS),
  model: z
    .string(MODELS)
    .refine((text) => isBuiltIn(text) || /\.json$/i.test(text), MODELS)
    .default("mlp")
    .describe(MODELS),
  optimizer: oneOf(["auto", ...OPTIMIZER_NAMES])
    .default("auto")
    .describe(`${OPTIMIZER_NAMES.join(", ")}, or auto for what suits the data`),
  lr: positive()
    .optional()
    .describe("learning rate (default: what suits the optimizer and the data, lowered if training fails)"),
  batch: whole(1, 8192)
    .optional()
    .describe(`rows that a shard contributes to a step (default: ${BATCH.plain}, or ${BATCH.private} with --privacy)`),
  rounds: whole(1, 1_000_000).default(300).describe("stop after this many rounds"),
  targetAccuracy: numeric("a fraction above 0 and up to 1, such as 0.93", (n) => n > 0 && n <= 1)
    .optional()
    .describe("stop at this test accuracy, a fraction, or at this R² in a regression"),
  localSteps: whole(1, 1000).default(1).describe("SGD steps on a shard in each round"),
  precision: oneOf(["auto", ...PRECISIONS])
    .default("auto")
    .describe(`on the wire: ${PRECISIONS.join(", ")}, or auto for the smallest that the code can bear`),
  compress: spelled(COMPRESSIONS, readCompress).default("auto").describe(COMPRESSIONS),
  planning: oneOf(["auto", "ahead", "none"])
    .default("auto")
    .describe(
      "whether adaptive asks for its vectors with the weights: ahead, none, or auto for ahead with short replies",
    ),
  backend: oneOf(["auto", ...BACKENDS])
    .default("auto")
    .describe(`auto, ${BACKENDS.join(", ")}`),
  deadline: z
    .union([z.literal("auto"), numeric(DEADLINES, (n) => n > 0 && n <= 10 * MINUTE_MS)], DEADLINES)
    .default("auto")
    .describe("milliseconds that a round waits, or auto to learn it from recent arrivals"),
  rescale: oneOf(["auto", "none"])
    .default("auto")
    .describe("auto brings an inexact gradient back to full length (by 1/ζ); none steps with it as decoded"),
  pace: numeric(`milliseconds from 0 to ${MINUTE_MS}`, (n) => n >= 0 && n <= MINUTE_MS)
    .default(0)
    .describe("least milliseconds that a shard takes, spent idle"),
  straggle: spelled(STRAGGLES, readStraggle).default("none").describe(`induced stragglers: ${STRAGGLES}`),
  lie: spelled(LYING, readLie).default("none").describe(`the first N seats send false gradients: ${LYING}`),
  verify: onOrOff().describe("check the workers' answers, and set aside any that lies"),
  privacy: positive().optional().describe("give each row differential privacy with this ε"),
  delta: numeric("a number above 0 and below 1", (n) => n > 0 && n < 1)
    .default(USUAL_DELTA)
    .describe("the δ of --privacy"),
  clip: positive()
    .optional()
    .describe("the longest that a shard's gradient may be or, with --privacy, a row's (default there: 1)"),
  secure: onOrOff().describe("let the coordinator learn only the sum of the gradients"),
});

export type Job = z.output<typeof jobSchema>;
export type CodeSettings = z.output<typeof codeSchema>;

export function parseJob(settings: Record<string, unknown>): Job {
  return parseSettings(jobSchema, settings);
}

/** A job whose optimiser and batch have been chosen. */
export type TunedJob = Job & { readonly optimizer: OptimizerName; readonly batch: number };

/**
 * A rate that is named alone is momentum's, whatever the data, and momentum also averages a private run's noise.
 * A resumed run keeps its `earlier` optimiser.
 */
export function tunedJob(job: Job, task: Task, earlier?: TunedJob): TunedJob {
  const chosen = earlier?.optimizer ?? (job.lr === undefined && !job.privacy ? suitedOptimizer(task) : "momentum");
  return { ...job, optimizer: job.optimizer === "auto" ? chosen : job.optimizer, batch: batchSize(job) };
}

export function batchSize({ batch, privacy }: Job): number {
  return batch ?? (privacy ? BATCH.private : BATCH.plain);
}

export function clipOf({ clip, privacy }: Job): number | null {
  return clip ?? (privacy ? 1 : null);
}

/** What a run has chosen for itself. */
interface Chosen {
  readonly ranks?: Ranks | null;
  readonly plansAhead?: boolean;
  readonly rate?: number;
  readonly task?: TaskKind;
}

/** The job as it runs, with the defaults that depend on other settings filled in. */
export function settledJob(
  job: TunedJob,
  { design, m, epsilon, precision }: Code & { precision: Precision },
  { ranks = null, plansAhead = false, rate = defaultRate(job.optimizer), task = "classification" }: Chosen = {},
) {
  return {
    ...job,
    workers: design.seats,
    load: Math.max(...design.shardsOf.map((shards) => shards.length)),
    m,
    epsilon: epsilon ?? 0,
    task,
    lr: rate,
    precision,
    compress: ranks ? `low-rank:${ranks.up},${ranks.down}` : "none",
    planning: plansAhead ? ("ahead" as const) : ("none" as const),
    targetAccuracy: job.targetAccuracy ?? null,
    privacy: job.privacy ?? null,
    clip: clipOf(job),
  };
}

export type SettledJob = ReturnType<typeof settledJob>;
