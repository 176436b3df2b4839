import { z } from "zod";
import { bytesOf, digestBytes } from "../bytes.ts";
import type { Dataset } from "../data/dataset.ts";
import { digestRows } from "../data/rows.ts";
import { allFinite } from "../floats.ts";
import { InputError } from "../input-error.ts";
import { type Job, jobSchema, type TunedJob } from "../job.ts";
import { defaultRate, initialOptimizerState, OPTIMIZER_NAMES } from "../learning/optimizers.ts";
import type { Architecture } from "../learning/trainer.ts";
import { sum } from "../lists.ts";
import { spending, type Spending } from "../trust/accountant.ts";
import type { EvaluationRecord, RoundRecord } from "./report.ts";
import type { TrainingState } from "./training-state.ts";

// A file is the magic, the version, the header's length, a JSON header, float32 vectors, and a digest of all that.
// Every version keeps the first two fields where they are.
const MAGIC = "TABGRAD\n";
const VERSION = 3;
const VERSION_AT = MAGIC.length;
const LENGTH_AT = VERSION_AT + 4;
const HEADER_AT = LENGTH_AT + 4;
const DIGEST_BYTES = 16;

export const CHECKPOINT_FILE = "checkpoint.tabgrad";
/** A larger file is refused before it is read. */
export const MAX_CHECKPOINT_BYTES = 2 ** 29;
/** With more than this, the residuals are left out. */
const MAX_RESIDUAL_BYTES = 2 ** 27;

/** All that a run needs to go on. It holds no rows and no secrets. */
export interface Checkpoint {
  readonly job: TunedJob;
  readonly architecture: Architecture;
  readonly fingerprint: string;
  readonly state: TrainingState;
  readonly rounds: readonly RoundRecord[];
  readonly evaluations: readonly EvaluationRecord[];
  /** Of a private run: its name, and what it has spent of dealt rows. */
  readonly ledger?: { readonly run: string; readonly spent: readonly Spending[] };
  /** By seat, what its codec had yet to send. Only the simulator can reach these, and only once a run has ended. */
  readonly residuals?: readonly Float32Array[];
}

const count = z.int().nonnegative();
const numbers = z.array(z.number());
const bySeat = z.record(z.string(), z.number());
/** JSON turns what is not finite into null. */
const measure = z
  .number()
  .nullable()
  .transform((value) => value ?? NaN);

const header = z.object({
  job: jobSchema.extend({ optimizer: z.enum(OPTIMIZER_NAMES), batch: count.positive() }),
  architecture: z.string(),
  fingerprint: z.string(),
  round: count,
  seconds: z.number(),
  parameters: count.positive(),
  optimizer: z.object({ steps: count, moments: count.max(2) }),
  memory: z.object({
    arrivals: numbers,
    errors: numbers,
    uploads: numbers,
    speeds: bySeat,
    doubts: bySeat,
    misses: numbers,
    peak: z.number().optional(),
    planning: z.object({ overheads: numbers, setbacks: z.number(), idleRounds: bySeat }).optional(),
  }),
  usualScale: z.number(),
  /** From version 3. */
  rate: z.number().positive().optional(),
  ledger: z.object({ run: z.string(), spent: z.array(spending) }).optional(),
  /** The length of each. */
  residuals: z.array(count).default([]),
  rounds: z.array(
    z.object({
      ...{ round: count, ms: z.number(), workMs: z.number(), responders: z.array(count), error: measure },
      ...{ bytesDown: count, bytesUp: count, loss: measure, late: z.array(count), bytesLate: count },
      codecError: z.number().optional(),
    }),
  ),
  evaluations: z.array(
    z.object({
      round: count,
      seconds: z.number(),
      accuracy: measure,
      loss: measure,
      perClass: z.array(z.number().nullable()),
      regression: z.object({ r2: measure, rmse: measure, mae: measure }).optional(),
    }),
  ),
});

const fingerprints = new WeakMap<Dataset, string>();

/** It reads every row, but only the first time for each dataset. */
export function fingerprintOf(dataset: Dataset): string {
  const fingerprint = fingerprints.get(dataset) ?? digestRows(dataset.train) + digestRows(dataset.test);
  fingerprints.set(dataset, fingerprint);
  return fingerprint;
}

/** @throws InputError unless the checkpoint was made on this data. */
export function requireSameData({ fingerprint, job }: Checkpoint, dataset: Dataset): void {
  if (fingerprint === fingerprintOf(dataset)) return;
  throw new InputError(
    `The checkpoint was made on other data ("${job.data}") than "${dataset.name}" holds now. Give it that data.`,
  );
}

/** @throws InputError if the job changes what the checkpoint's state belongs to. */
export function requireSameLearner({ job: before }: Checkpoint, job: Job): void {
  if (job.privacy && !before.privacy) {
    throw new InputError(
      "The checkpoint was trained without --privacy, so its weights are not private. Start a new run.",
    );
  }
  const changed = (["model", "optimizer"] as const).find(
    (setting) => ![before[setting], "auto"].includes(job[setting]),
  );
  if (!changed) return;
  throw new InputError(
    `The checkpoint was made with --${changed} ${before[changed]}, which cannot change. Leave out --${changed}.`,
  );
}

export function writeCheckpoint({ state, residuals: all = [], ...rest }: Checkpoint): Uint8Array {
  const { weights, workersCopy, optimizer, ...plain } = state;
  const residuals = sum(all.map(({ byteLength }) => byteLength)) <= MAX_RESIDUAL_BYTES ? all : [];
  const vectors = [weights, workersCopy, ...optimizer.moments, ...residuals].map(bytesOf);
  const sizes = {
    parameters: weights.length,
    residuals: residuals.map(({ length }) => length),
    optimizer: { steps: optimizer.steps, moments: optimizer.moments.length },
  };
  const json = new TextEncoder().encode(JSON.stringify({ ...rest, ...plain, ...sizes }));
  const bytes = new Uint8Array(HEADER_AT + json.length + sum(vectors.map(({ length }) => length)) + DIGEST_BYTES);
  const view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode(MAGIC));
  view.setUint32(VERSION_AT, VERSION, true);
  view.setUint32(LENGTH_AT, json.length, true);
  bytes.set(json, HEADER_AT);
  let end = HEADER_AT + json.length;
  for (const vector of vectors) {
    bytes.set(vector, end);
    end += vector.length;
  }
  bytes.set(new TextEncoder().encode(digestBytes(bytes.subarray(0, -DIGEST_BYTES))), bytes.length - DIGEST_BYTES);
  return bytes;
}

/** @throws InputError if the bytes are foreign, cut, damaged or from a newer release. */
export function readCheckpoint(bytes: Uint8Array, name = "The file"): Checkpoint {
  const text = (start: number, end?: number) => new TextDecoder().decode(bytes.subarray(start, end));
  if (text(0, VERSION_AT) !== MAGIC) throw new InputError(`${name} is not a tabgrad checkpoint.`);
  const damaged = new InputError(`${name} is a checkpoint that is cut short or damaged. Use another copy of it.`);
  if (bytes.length < HEADER_AT + DIGEST_BYTES) throw damaged;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const version = view.getUint32(VERSION_AT, true);
  if (version > VERSION) {
    throw new InputError(
      `${name} is a checkpoint of version ${version}, from a newer tabgrad. Update tabgrad to open it.`,
    );
  }
  if (digestBytes(bytes.subarray(0, -DIGEST_BYTES)) !== text(-DIGEST_BYTES)) throw damaged;

  const vectorsAt = HEADER_AT + view.getUint32(LENGTH_AT, true);
  const parsed = header.safeParse(parseJson(text(HEADER_AT, vectorsAt)));
  if (!parsed.success) throw damaged;
  const {
    job: stored,
    architecture,
    fingerprint,
    rounds,
    evaluations,
    parameters,
    optimizer,
    residuals,
    ledger,
    ...plain
  } = parsed.data;
  // Version 1 had no --compress, and a run goes on as it began.
  const job = version === 1 ? { ...stored, compress: "none" } : stored;
  const lengths = [...Array<number>(2 + optimizer.moments).fill(parameters), ...residuals];
  if (vectorsAt + 4 * sum(lengths) + DIGEST_BYTES !== bytes.length || rounds.length !== plain.round) throw damaged;
  const floats = new Float32Array(new Uint8Array(bytes.subarray(vectorsAt, -DIGEST_BYTES)).buffer);
  if (!allFinite(floats) || optimizer.moments !== initialOptimizerState(job.optimizer, 0).moments.length) throw damaged;
  let end = 0;
  const [weights, workersCopy, ...others] = lengths.map((length) => floats.slice(end, (end += length)));
  const moments = others.splice(0, optimizer.moments);
  const rate = plain.rate ?? job.lr ?? defaultRate(job.optimizer);
  const state = { ...plain, rate, weights, workersCopy, optimizer: { steps: optimizer.steps, moments } };
  return { job, architecture, fingerprint, state, rounds, evaluations, ledger, residuals: others };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
