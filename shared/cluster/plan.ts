import type { Code } from "../coding/code.ts";
import { SCHEMES } from "../coding/schemes/index.ts";
import { roundingGain } from "../coding/schemes/rounding-gain.ts";
import type { Task } from "../data/dataset.ts";
import { seatId } from "../ids.ts";
import { InputError } from "../input-error.ts";
import { type Job, learningRate, readStraggle } from "../job.ts";
import { type Precision, PRECISIONS, ROUNDING_NOISE } from "../wire/vector.ts";
import type { Setup } from "./protocol.ts";
import { jobStraggling } from "./straggling.ts";

/** Rounding noise in the decoded gradient, relative to it: the most that `auto` chooses, and the most that is allowed. */
const NOISE = { chosen: 0.3, allowed: 1 };

export type PlannedCode = Code & { readonly precision: Precision };

/** The code as the job runs it. Settings that are each valid but could never finish a round together are refused here. */
export function planCode(
  job: Job,
  code: Code = { scheme: job.scheme, ...SCHEMES[job.scheme].build(job) },
): PlannedCode {
  if (job.shards === "devices") requireFlexible(job, code);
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

function planPrecision({ precision }: Job, code: Code): Precision {
  if (precision === "float32") return precision;
  const gain = code.adapts ? 1 : roundingGain(code);
  const smallest = (limit: number) => PRECISIONS.findLast((one) => gain * ROUNDING_NOISE[one] <= limit) ?? "float32";
  if (precision === "auto") return smallest(NOISE.chosen);
  if (gain * ROUNDING_NOISE[precision] <= NOISE.allowed) return precision;
  throw new InputError(
    `Decoding ${code.scheme} on ${code.design.name} magnifies rounding about ${Number(gain.toPrecision(2))} times, so at ` +
      `--precision ${precision} the noise would exceed the gradient. Use ${smallest(NOISE.allowed)}, or --scheme adaptive.`,
  );
}

/** What a worker needs to know of a job. */
export function workerSetup(
  job: Job,
  { precision }: PlannedCode,
  model: { architecture: string; weights: Float32Array },
  task: Task,
): Setup {
  const { backend, batch, localSteps, seed, pace } = job;
  const { architecture, weights } = model;
  return {
    architecture,
    parameters: weights.length,
    task,
    dealt: job.shards === "dealt",
    backend,
    precision,
    batch,
    localSteps,
    rate: learningRate(job),
    seed,
    pace,
  };
}
