import type { Code } from "../coding/code.ts";
import { roundingGain } from "../coding/schemes/rounding-gain.ts";
import { buildCode } from "../coding/schemes/index.ts";
import type { Task } from "../data/dataset.ts";
import { InputError } from "../input-error.ts";
import { type Job, learningRate, readStraggle, type Straggle } from "../job.ts";
import { type Handicap, NO_HANDICAP, type Setup } from "../wire/messages.ts";
import { type Precision, PRECISIONS, ROUNDING_NOISE } from "../wire/vector.ts";

/** Rounding noise in the decoded gradient, relative to it: the most that `auto` chooses, and the most that is allowed. */
const NOISE = { chosen: 0.3, allowed: 1 };

export type PlannedCode = Code & { readonly precision: Precision };

function straggleOf(job: Job): Straggle {
  return readStraggle(job.straggle) ?? { kind: "none" };
}

/** The job's code. Settings that are each valid but could never finish a round together are refused here. */
export function planCode(job: Job): PlannedCode {
  const code = buildCode(job);
  if (job.shards === "devices") requireFlexible(job, code);
  const { seats } = code.design;
  const straggle = straggleOf(job);
  const flag = `--straggle ${job.straggle}`;
  if (straggle.kind === "slow" && straggle.seats > seats) {
    throw new InputError(`${flag} names more seats than the ${seats} that there are. Use at most ${seats}.`);
  }
  if (straggle.kind === "dead" && straggle.seats >= seats) {
    throw new InputError(`${flag} leaves none of the ${seats} workers alive. Use at most dead:${seats - 1}.`);
  }
  const { frozen, absence } = inducedHandicap(job, 0);
  if (code.waitsForAll && (frozen || absence > 0)) {
    throw new InputError(
      `${job.scheme} waits for every worker, so with ${flag} it would wait for ever. ` +
        "Use --straggle slow:NxF, or a scheme that tolerates stragglers, such as adaptive.",
    );
  }
  return { ...code, precision: planPrecision(job, code), rescaling: job.rescale === "none" ? "none" : code.rescaling };
}

function requireFlexible({ scheme, design }: Job, code: Code): void {
  const reason = "With --shards devices, the owners decide who holds what";
  if (!code.adapts) throw new InputError(`${reason}, and ${scheme} needs a fixed design. Use --scheme adaptive.`);
  if (design !== "auto") throw new InputError(`${reason}, so no design applies. Leave out --design.`);
}

function planPrecision({ precision, scheme }: Job, code: Code): Precision {
  const gain = code.adapts ? 1 : roundingGain(code);
  const smallest = (limit: number) => PRECISIONS.findLast((one) => gain * ROUNDING_NOISE[one] <= limit) ?? "float32";
  if (precision === "auto") return smallest(NOISE.chosen);
  if (precision === "float32" || gain * ROUNDING_NOISE[precision] <= NOISE.allowed) return precision;
  throw new InputError(
    `Decoding ${scheme} on ${code.design.name} magnifies rounding about ${Number(gain.toPrecision(2))} times, so at ` +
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

/** What `--straggle` asks of a seat. */
export function inducedHandicap(job: Job, seat: number): Handicap {
  const straggle = straggleOf(job);
  if (straggle.kind === "random") return { ...NO_HANDICAP, absence: straggle.probability };
  if (straggle.kind === "slow" && seat < straggle.seats) return { ...NO_HANDICAP, slowdown: straggle.factor };
  if (straggle.kind === "dead" && seat < straggle.seats) return { ...NO_HANDICAP, frozen: true };
  return NO_HANDICAP;
}
