import type { ShardId } from "../../ids.ts";
import { InputError } from "../../input-error.ts";
import type { TunedJob } from "../../job.ts";
import { sum } from "../../lists.ts";
import { epsilonOf, isWithinBudget, withSpending } from "../../trust/accountant.ts";
import { deriveKey, drawKey } from "../../trust/keys.ts";
import type { Checkpoint } from "../checkpoint.ts";
import { privateSteps, protectionOf } from "../protection.ts";
import type { Message, Permit, Privacy, Protection } from "../protocol.ts";
import type { PrivacyRecord } from "../report.ts";
import type { TunedRequest } from "./run-request.ts";

const RUN_NAME_LENGTH = 16;
/**
 * With momentum, the noise moves each weight by about 10 × rate × √rounds × the noise in a round's mean gradient.
 * The rate makes that `drift`, which suits MNIST from ε = 1 to 8, unless the signal alone asks for less than `most`.
 */
const RATE = { drift: 0.09, most: 0.3 };
const MOMENTUM_GAIN = 10;

/**
 * The coordinator's part in a private run. Dealt rows are its own, so it draws their keys and keeps their account, with
 * one sampling rate for all shards. Of devices' rows it knows only what their owners say.
 */
export class RunPrivacy {
  readonly protection: Protection;
  private readonly key = drawKey();
  private readonly dealt?: Omit<Permit, "key">;
  private mostSpent?: Message<"spending">;

  /** @throws InputError if a resumed run would go over its budget. */
  constructor(
    private readonly request: TunedRequest,
    shards: number,
  ) {
    const { job, dataset, resume } = request;
    this.protection = protectionOf(job, resume?.ledger?.run ?? drawKey().slice(0, RUN_NAME_LENGTH));
    const { privacy } = this.protection;
    if (!privacy || job.shards !== "dealt") return;
    this.dealt = privateSteps(privacy, dataset.train.labels.length / shards);
    const [before = 0, after = 0] = [0, job.rounds].map((round) => this.recordAt(round)?.epsilon);
    if (isWithinBudget(after, privacy.epsilon)) return;
    throw new InputError(
      `The checkpoint has spent ε = ${before.toFixed(2)}, and going on to round ${job.rounds} would bring that to ` +
        `${after.toFixed(2)}, over --privacy ${privacy.epsilon}. Give a larger --privacy, or fewer --rounds.`,
    );
  }

  /** What the guarantee leaves out. */
  get warnings(): string[] {
    const { job, dataset } = this.request;
    const rows = dataset.train.labels.length;
    if (!this.dealt || job.delta * rows < 1) return [];
    return [
      `--delta ${job.delta} would allow for giving away one of the ${rows} training rows. Use one well below ${(1 / rows).toPrecision(1)}.`,
    ];
  }

  permitOf(shard: ShardId): Permit | undefined {
    return this.dealt && { ...this.dealt, key: deriveKey(this.key, `shard ${shard}`) };
  }

  onSpending(spending: Message<"spending">): void {
    if (spending.epsilon >= (this.mostSpent?.epsilon ?? 0)) this.mostSpent = spending;
  }

  ledgerAt(round: number): Checkpoint["ledger"] {
    const { ledger, state } = this.request.resume ?? {};
    const [{ privacy }, { dealt }] = [this.protection, this];
    if (!privacy) return undefined;
    const steps = Math.max(0, round - (state?.round ?? 0));
    const spent = ledger?.spent ?? [];
    return {
      run: privacy.run,
      spent: dealt ? withSpending(spent, { rate: dealt.rate, noise: dealt.noise, steps }) : spent,
    };
  }

  recordAt(round: number): PrivacyRecord | undefined {
    const [{ privacy }, steps] = [this.protection, this.dealt ?? this.mostSpent];
    if (!privacy || !steps) return undefined;
    const { delta, clip } = privacy;
    const epsilon = this.dealt ? epsilonOf(this.ledgerAt(round)?.spent ?? [], delta) : (this.mostSpent?.epsilon ?? 0);
    return { epsilon, delta, noise: steps.noise, clip, rate: steps.rate };
  }
}

/** The learning rate that suits the noise of shards with these numbers of rows. Adam scales its steps by itself. */
export function privateRate({ optimizer }: TunedJob, privacy: Privacy, sizes: readonly number[]): number | undefined {
  if (optimizer === "adam" || sizes.length === 0) return undefined;
  const meanSize = sum(sizes) / sizes.length;
  const { noise = Infinity, rate = 1 } = privateSteps(privacy, meanSize) ?? {};
  const inMean = noise / (rate * meanSize * Math.sqrt(sizes.length));
  const suited = Math.min(RATE.most, RATE.drift / (MOMENTUM_GAIN * Math.sqrt(privacy.rounds) * inMean)) / privacy.clip;
  return Number((optimizer === "sgd" ? MOMENTUM_GAIN * suited : suited).toPrecision(2));
}
