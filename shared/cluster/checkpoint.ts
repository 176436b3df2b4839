import { z } from "zod";
import { bytesOf, digestBytes } from "../bytes.ts";
import type { Dataset } from "../data/dataset.ts";
import { digestRows } from "../data/rows.ts";
import { allFinite } from "../floats.ts";
import { InputError } from "../input-error.ts";
import { type Job, jobSchema } from "../job.ts";
import { initialOptimizerState } from "../learning/optimizers.ts";
import type { Architecture } from "../learning/trainer.ts";
import type { EvaluationRecord, RoundRecord } from "./report.ts";
import type { TrainingState } from "./training-state.ts";

// A file is the magic, the version, the header's length, a JSON header, float32 vectors, and a digest of all that.
// Every version keeps the first two fields where they are.
const MAGIC = "TABGRAD\n";
const VERSION = 1;
const VERSION_AT = MAGIC.length;
const LENGTH_AT = VERSION_AT + 4;
const HEADER_AT = LENGTH_AT + 4;
const DIGEST_BYTES = 16;

export const CHECKPOINT_FILE = "checkpoint.tabgrad";
/** A larger file is refused before it is read. */
export const MAX_CHECKPOINT_BYTES = 2 ** 29;

/** All that a run needs to go on. It holds no rows and no secrets. */
export interface Checkpoint {
  readonly job: Job;
  readonly architecture: Architecture;
  readonly fingerprint: string;
  readonly state: TrainingState;
  readonly rounds: readonly RoundRecord[];
  readonly evaluations: readonly EvaluationRecord[];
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
  job: jobSchema,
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
  }),
  usualScale: z.number(),
  rounds: z.array(
    z.object({
      ...{ round: count, ms: z.number(), workMs: z.number(), responders: z.array(count), error: measure },
      ...{ bytesDown: count, bytesUp: count, loss: measure, late: z.array(count), bytesLate: count },
    }),
  ),
  evaluations: z.array(
    z.object({
      round: count,
      seconds: z.number(),
      accuracy: measure,
      loss: measure,
      perClass: z.array(z.number().nullable()),
    }),
  ),
});

export function fingerprintOf({ train, test }: Dataset): string {
  return digestRows(train) + digestRows(test);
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
  const changed = (["model", "optimizer"] as const).find((setting) => job[setting] !== before[setting]);
  if (!changed) return;
  throw new InputError(
    `The checkpoint was made with --${changed} ${before[changed]}, which cannot change. Leave out --${changed}.`,
  );
}

export function writeCheckpoint({ state, ...rest }: Checkpoint): Uint8Array {
  const { weights, workersCopy, optimizer, ...plain } = state;
  const vectors = [weights, workersCopy, ...optimizer.moments].map(bytesOf);
  const sizes = {
    parameters: weights.length,
    optimizer: { steps: optimizer.steps, moments: optimizer.moments.length },
  };
  const json = new TextEncoder().encode(JSON.stringify({ ...rest, ...plain, ...sizes }));
  const bytes = new Uint8Array(HEADER_AT + json.length + vectors.length * weights.byteLength + DIGEST_BYTES);
  const view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode(MAGIC));
  view.setUint32(VERSION_AT, VERSION, true);
  view.setUint32(LENGTH_AT, json.length, true);
  bytes.set(json, HEADER_AT);
  vectors.forEach((vector, at) => bytes.set(vector, HEADER_AT + json.length + at * vector.length));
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
  const { job, architecture, fingerprint, rounds, evaluations, parameters, optimizer, ...plain } = parsed.data;
  const vectorCount = 2 + optimizer.moments;
  if (vectorsAt + 4 * parameters * vectorCount + DIGEST_BYTES !== bytes.length || rounds.length !== plain.round)
    throw damaged;
  const floats = new Float32Array(new Uint8Array(bytes.subarray(vectorsAt, -DIGEST_BYTES)).buffer);
  if (!allFinite(floats) || optimizer.moments !== initialOptimizerState(job.optimizer, 0).moments.length) throw damaged;
  const [weights, workersCopy, ...moments] = Array.from({ length: vectorCount }, (_, at) =>
    floats.slice(at * parameters, (at + 1) * parameters),
  );
  const state = { ...plain, weights, workersCopy, optimizer: { steps: optimizer.steps, moments } };
  return { job, architecture, fingerprint, state, rounds, evaluations };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
