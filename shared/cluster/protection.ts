// What --verify, --privacy and --secure promise, and what they cannot go with.
import type { Code } from "../coding/code.ts";
import { InputError } from "../input-error.ts";
import { batchSize, clipOf, type Job, readCompress, readLie, readStraggle } from "../job.ts";
import { noiseFor } from "../trust/accountant.ts";
import { LEAST_OWNERS } from "../trust/masks.ts";
import type { Permit, Privacy, Protection } from "./protocol.ts";

export const NO_PROTECTION: Protection = { secure: false, privacy: null };

export function protectionOf(job: Job, run = ""): Protection {
  const { secure, privacy: epsilon, delta, rounds } = job;
  return {
    secure,
    privacy: epsilon ? { epsilon, delta, clip: clipOf(job) ?? 1, batch: batchSize(job), rounds, run } : null,
  };
}

/** Whether owners tell nothing of their rows but how many there are. */
export function hidesRows({ secure, privacy }: Protection): boolean {
  return secure || privacy !== null;
}

/** The steps at which a shard of so many rows spends the run's ε in the run's rounds, if any do. */
export function privateSteps(
  { epsilon, delta, clip, batch, rounds }: Privacy,
  rows: number,
): Omit<Permit, "key"> | undefined {
  const rate = Math.min(1, batch / rows);
  const noise = noiseFor(epsilon, delta, { rate, steps: rounds });
  return noise === undefined ? undefined : { rate, noise, clip };
}

/** For the owner of some rows. */
export function describeProtection({ secure, privacy }: Protection): string {
  const noise =
    privacy && `with noise that gives each row differential privacy (ε = ${privacy.epsilon}, δ = ${privacy.delta})`;
  if (secure) {
    const sum = `a sum of gradients over at least ${LEAST_OWNERS} owners, never yours alone`;
    return `The coordinator sees how many rows you have, and ${sum}. ${noise ? `Yours go in ${noise}.` : "Such sums can still reveal data."}`;
  }
  if (noise) return `The coordinator sees how many rows you have, and their gradients ${noise}.`;
  return "The coordinator sees how many rows you have of each class, their loss and their gradients, from which it may recover rows.";
}

/** @throws InputError for the first setting under which a promise would not hold. */
export function requireCompatible(job: Job, code: Code): void {
  const [reason] = [
    ...(job.secure ? againstSecure(job, code) : []),
    ...(job.verify ? againstVerify(job, code) : []),
    ...againstPrivacy(job),
    ...againstLie(job, code),
  ];
  if (reason) throw new InputError(reason);
}

function* againstSecure(job: Job, { adapts, design }: Code): Generator<string> {
  if (job.verify) yield "--secure hides each worker's vector, and --verify needs to see it. Use one of them.";
  if (!adapts)
    yield `--secure picks its senders after they have finished, which ${job.scheme} cannot. Use --scheme adaptive.`;
  if ((job.m ?? 1) !== 1) yield "--secure adds whole gradients, so m is 1. Leave out --m.";
  if (isLowRank(job))
    yield "Low-rank replies cannot be added under their masks, so --secure takes none. Leave out --compress.";
  if (job.planning === "ahead") yield "--secure picks its senders after they have finished. Leave out --planning.";
  const straggle = readStraggle(job.straggle);
  const shards = new Set(design.shardsOf.slice(straggle?.kind === "dead" ? straggle.seats : 0).flat()).size;
  if (shards < LEAST_OWNERS) {
    yield `--secure needs the shards of at least ${LEAST_OWNERS} owners in a sum, and this job can reach ${shards}. Use more --workers.`;
  }
}

function* againstVerify(job: Job, { waitsForAll }: Code): Generator<string> {
  if (isLowRank(job))
    yield "--verify cannot check a low-rank reply, which leaves out part of its vector. Leave out --compress.";
  if (job.planning === "ahead")
    yield "--verify compares a shard's holders, and a planned round asks only one. Leave out --planning.";
  if (waitsForAll && job.deadline === "auto") {
    yield `${job.scheme} needs every worker, so --verify could not finish a round without a liar. Use --scheme adaptive.`;
  }
}

function* againstPrivacy(job: Job): Generator<string> {
  const { privacy } = protectionOf(job);
  if (!privacy) return;
  if (job.localSteps > 1)
    yield "--privacy accounts for one noisy gradient in a round, and local steps take several. Leave out --local-steps.";
  if (job.backend === "webgl") {
    yield "--privacy needs a shard's holders to compute the same, or their difference would carry no noise, and GPUs differ. Leave out --backend.";
  }
  if (readLie(job.lie)?.kind === "labels") {
    yield "With --privacy, a liar's answer for wrong labels would have the same noise as the true one, which would cancel. Use --lie flip:N.";
  }
  if (!privateSteps(privacy, 1)) {
    yield `No noise can be shown to give --privacy ${privacy.epsilon} at --delta ${privacy.delta}. Use a larger ε.`;
  }
}

function* againstLie({ lie }: Job, { design: { seats } }: Code): Generator<string> {
  if ((readLie(lie)?.seats ?? 0) >= seats)
    yield `--lie ${lie} leaves none of the ${seats} workers honest. Use at most ${seats - 1}.`;
}

function isLowRank({ compress }: Job): boolean {
  return typeof readCompress(compress) === "object";
}
