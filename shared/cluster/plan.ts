import { digestText } from "../bytes.ts";
import type { Code } from "../coding/code.ts";
import { SCHEMES } from "../coding/schemes/index.ts";
import { roundingGain } from "../coding/schemes/rounding-gain.ts";
import { seatId } from "../ids.ts";
import { InputError } from "../input-error.ts";
import { batchSize, type Job, readCompress, readStraggle } from "../job.ts";
import type { Shape } from "../learning/shapes.ts";
import { DEFAULT_RANKS, type Ranks } from "../wire/low-rank/ranks.ts";
import { type Precision, PRECISIONS, ROUNDING_NOISE } from "../wire/vector.ts";
import { codecsOf } from "./codecs.ts";
import { protectionOf, requireCompatible } from "./protection.ts";
import type { Protection, Setup } from "./protocol.ts";
import { jobStraggling } from "./straggling.ts";

/**
 * Rounding noise in the decoded gradient, relative to it: the most that `auto` chooses, the same where a lie
 * could hide in it, and the most that is allowed.
 */
const NOISE = { chosen: 0.3, verified: 0.1, allowed: 1 };
/** A reply of up to this many bytes costs less than the message that carries it. */
const SHORT_REPLY_BYTES = 4096;
/** `auto` takes the low-rank codec only where a reply gets this many times shorter. */
const WORTHWHILE_SAVING = 4;
/** Characters. A longer architecture, as one with frozen weights is, travels as an attachment. */
const LONGEST_INLINE = 50_000;

export type PlannedCode = Code & { readonly precision: Precision };

/** The code as the job runs it. Settings that are each valid but could never finish a round together are refused here. */
export function planCode(
  job: Job,
  code: Code = {
    scheme: job.scheme,
    ...SCHEMES[job.scheme].build({ ...job, m: job.m ?? (job.secure && job.scheme === "adaptive" ? 1 : undefined) }),
  },
): PlannedCode {
  requireCompatible(job, code);
  if (job.shards === "devices") requireFlexible(job, code);
  if (typeof readCompress(job.compress) === "object") requireUnitRows(code);
  const { seats } = code.design;
  const straggle = readStraggle(job.straggle);
  const flag = `--straggle ${job.straggle}`;
  if (straggle?.kind === "slow" && straggle.seats > seats) {
    throw new InputError(`${flag} names more seats than the ${seats} that there are. Use at most ${seats}.`);
  }
  if (straggle?.kind === "dead" && straggle.seats >= seats) {
    throw new InputError(`${flag} leaves none of the ${seats} workers alive. Use at most dead:${seats - 1}.`);
  }
  const { frozen, absence } = jobStraggling(job, seatId(0));
  // An explicit deadline bounds a round under every scheme.
  const waitsForAll = code.waitsForAll && job.deadline === "auto";
  if (waitsForAll && (frozen || absence > 0)) {
    throw new InputError(
      `${job.scheme} waits for every worker, so with ${flag} it would wait for ever. ` +
        "Use --straggle slow:NxF, or a scheme that tolerates stragglers, such as adaptive.",
    );
  }
  const rescaling = job.rescale === "none" ? "none" : code.rescaling;
  return { ...code, waitsForAll, rescaling, precision: planPrecision(job, code) };
}

function requireFlexible({ scheme, design }: Job, code: Code): void {
  const reason = "With --shards devices, the owners decide who holds what";
  if (!code.adapts) throw new InputError(`${reason}, and ${scheme} needs a fixed design. Use --scheme adaptive.`);
  if (design !== "auto") throw new InputError(`${reason}, so no design applies. Leave out --design.`);
}

/** What a worker's codec leaves out is sent in later rounds, which works only if decoding does not magnify it. */
function requireUnitRows({ adapts, m, design, scheme }: Code): void {
  if (adapts || (m === 1 && design.shardsOf.every((shards) => shards.length === 1))) return;
  throw new InputError(
    `Decoding ${scheme} would magnify what a low-rank reply leaves out. ` +
      "Use --compress none, or --scheme adaptive, wait-all or drop.",
  );
}

function planPrecision({ precision, verify }: Job, code: Code): Precision {
  if (precision === "float32") return precision;
  const gain = code.adapts ? 1 : roundingGain(code);
  const smallest = (limit: number) => PRECISIONS.findLast((one) => gain * ROUNDING_NOISE[one] <= limit) ?? "float32";
  if (precision === "auto") return smallest(verify ? NOISE.verified : NOISE.chosen);
  if (gain * ROUNDING_NOISE[precision] <= NOISE.allowed) return precision;
  throw new InputError(
    `Decoding ${code.scheme} on ${code.design.name} magnifies rounding about ${Number(gain.toPrecision(2))} times, so at ` +
      `--precision ${precision} the noise would exceed the gradient. Use ${smallest(NOISE.allowed)}, or --scheme adaptive.`,
  );
}

/** What a worker needs to know of a job. */
export function workerSetup(
  job: Job,
  code: PlannedCode,
  model: { architecture: string; shapes?: readonly Shape[]; weights: Float32Array },
  { task, rate, protection = protectionOf(job) }: Pick<Setup, "task" | "rate"> & { protection?: Protection },
): Setup {
  const { backend, localSteps, seed, pace, verify, privacy } = job;
  const { architecture, weights, shapes = [[weights.length]] } = model;
  const vectors = { shapes, parameters: weights.length, m: code.m, precision: code.precision };
  return {
    ...(architecture.length > LONGEST_INLINE
      ? { architecture: "", attached: digestText(architecture) }
      : { architecture }),
    ...vectors,
    ranks: planRanks(job, code, vectors),
    task,
    dealt: job.shards === "dealt",
    // Private batches vary in size, and all holders must get the same bits.
    backend: privacy && backend === "auto" ? "wasm" : backend,
    batch: batchSize(job),
    localSteps,
    rate,
    seed,
    pace,
    verify,
    clip: privacy ? null : (job.clip ?? null),
    protection,
  };
}

type Vectors = Pick<Setup, "shapes" | "parameters" | "m" | "precision">;

function planRanks(job: Job, code: Code, vectors: Vectors): Ranks | null {
  const asked = readCompress(job.compress);
  if (typeof asked === "object") return asked;
  // With local steps a run has few, long rounds, so what a reply leaves out is missed for longer, and accuracy suffers.
  // A private gradient is mostly noise, which has no low rank.
  if (!choosesFreely(job, code) || job.localSteps > 1 || job.privacy) return null;
  const plain = replyBytes({ ...vectors, ranks: null });
  const saves = WORTHWHILE_SAVING * replyBytes({ ...vectors, ranks: DEFAULT_RANKS }) <= plain;
  return plain > SHORT_REPLY_BYTES && saves ? DEFAULT_RANKS : null;
}

/** Whether rounds may be planned ahead: with short replies, a second finisher saves less than it costs to wait for. */
export function shouldPlanAhead(job: Job, code: Code, setup: Setup): boolean {
  if (!code.adapts) return false;
  if (job.planning !== "auto") return job.planning === "ahead";
  return setup.ranks !== null || (choosesFreely(job, code) && replyBytes(setup) <= SHORT_REPLY_BYTES);
}

/** A job that names a precision, a codec or a fixed code gets just that. Checks and masks need plain replies. */
function choosesFreely({ compress, precision, verify, secure }: Job, { adapts }: Code): boolean {
  return compress === "auto" && precision === "auto" && Boolean(adapts) && !verify && !secure;
}

function replyBytes(vectors: Parameters<typeof codecsOf>[0]): number {
  const { up, layout } = codecsOf(vectors);
  return up.bytesOf(layout.blockLength);
}
