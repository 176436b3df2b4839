import { ok } from "node:assert/strict";
import { toBatch } from "../../../data/batch.ts";
import type { Rows } from "../../../data/dataset.ts";
import { concatRows } from "../../../data/rows.ts";
import type { Job } from "../../../job.ts";
import { mean, range, sum } from "../../../lists.ts";
import { ROUNDING_NOISE } from "../../../wire/vector.ts";
import type { PlannedCode } from "../../plan.ts";
import { TOY_PARAMETERS, toyPass } from "../toy.ts";
import { type Fit, leastSquares } from "./least-squares.ts";
import type { Answer, Attempt } from "./wiretap.ts";

// The rules below are stated again on purpose: an oracle that imported them would follow the product into a mistake.

/** The most that rounding may move a value, as a fraction of its vector's largest. */
const ROUNDING = { float32: 0, float16: 1 / 1000, int8: 1 / 125, int4: 1 / 6.9 };
/** What float32 arithmetic may add to any comparison. */
const SLACK = 1e-5;
const EXACT_ERROR = 1e-9;
/** A fixed code damps its decoding if that would otherwise let through more noise than this. */
const BEARABLE_NOISE = 0.5;
/** The noise multiplier of a vast ε, and how far out its draws are looked for. */
const [LEAST_NOISE, MOST_DEVIATIONS] = [0.01, 7];
const LEAST_ZETA = 0.2;
const RESCALED_BY_ZETA = ["diagonal", "hadamard", "null-space"];
const RESCALED_BY_COVERAGE = ["adaptive", "fractional", "drop"];

type Vector = ArrayLike<number>;
const differences = (a: Vector, b: Vector) => range(Math.min(a.length, b.length)).map((at) => a[at] - b[at]);
const distance = (a: Vector, b: Vector) => Math.hypot(...differences(a, b));
const largest = (values: number[]) => Math.max(...values.map(Math.abs));

/** Checks each step against the wiretap and the toy's own gradients. It believes nothing that the coordinator says. */
export class StepOracle {
  /** By round: the weights after it, those that the workers held in it, and its ζ. It outlasts a coordinator. */
  private readonly history = [
    { weights: new Float32Array(TOY_PARAMETERS), held: new Float32Array(TOY_PARAMETERS), zeta: 1 },
  ];

  constructor(
    private readonly job: Job,
    private readonly code: Pick<PlannedCode, "m" | "precision">,
  ) {}

  /** @throws unless `weights` are where the attempt should have led, and `error` is its decoding error. */
  check(attempt: Attempt, shards: ReadonlyMap<number, Rows>, { weights, error }): void {
    // A run that is resumed plays again whatever followed its checkpoint.
    this.history.length = attempt.round;
    const before = this.history.at(-1)!;
    const lag = largest(differences(before.weights, attempt.weights));
    ok(lag <= this.roundingOf(differences(before.weights, before.held)), `The workers' weights were off by ${lag}.`);

    const answers = [...attempt.answers.values()];
    const gradients = new Map([...shards].map(([id, rows]) => [id, toyPass(attempt.weights, toBatch(rows)).gradient]));
    const pooled = concatRows([...shards.values()]);
    const shares = new Map([...shards].map(([id, { labels }]) => [id, labels.length / pooled.labels.length]));
    const taken = differences(before.weights, weights).map((change) => change / this.job.lr!);
    if (attempt.sum) {
      this.checkSum(attempt, { gradients, shares, shards }, taken);
      return void this.history.push({ weights, held: attempt.weights, zeta: 1 });
    }

    const roundings = answers.map((answer) => this.checkAnswer(answer, gradients, shards));
    const fitWith = leastSquares(answers, shares, this.code.m);
    const plain = fitWith(0);
    const decodedBy = (fit: Fit) => taken.map((value) => value * this.shortfallOf(fit));

    const allowed = this.allowedFits(plain, fitWith, roundings);
    const misses = allowed.map(({ fit }) => distance(decodedBy(fit), fit.gradient));
    const match = allowed.find(
      ({ fit, leeway }, at) => misses[at] <= leeway + SLACK && Math.abs(fit.error - error) < SLACK,
    );
    ok(match, `The step is off by ${misses.join(" or ")}, and reports Err ${error} for ${allowed[0].fit.error}.`);

    if (plain.error < EXACT_ERROR) {
      const { fit, leeway } = match;
      const size = Math.hypot(...[...gradients].map(([id, gradient]) => shares.get(id)! * Math.hypot(...gradient)));
      const rounding = sum(roundings.map((length, at) => length * fit.gains[at])) + size * Math.sqrt(fit.error);
      const miss = distance(decodedBy(fit), toyPass(attempt.weights, toBatch(pooled)).gradient);
      ok(miss <= rounding + leeway + SLACK, `Every shard could be recovered, yet the step is off by ${miss}.`);
    }
    this.history.push({ weights, held: attempt.weights, zeta: match.fit.zeta });
  }

  /** A vector must be what was asked for, rounded. Returns the length of that rounding. */
  private checkAnswer({ seat, terms, vector }: Answer, gradients: ReadonlyMap<number, Vector>, shards): number {
    const exact = range(vector.length).map(() => 0);
    for (const { shard, coefficients } of terms) {
      const gradient = gradients.get(shard);
      ok(gradient, `Seat ${seat} was asked for shard ${shard}, which is no part of the run.`);
      for (let at = 0; at < gradient.length; at++) {
        exact[at % exact.length] += coefficients[Math.floor(at / exact.length)] * gradient[at];
      }
    }
    const miss = largest(differences(vector, exact));
    ok(
      miss <= this.roundingOf(exact) + this.noiseIn(terms, shards),
      `The step used a vector from seat ${seat} that is off by ${miss}.`,
    );
    return distance(vector, exact);
  }

  /** A sum that was unmasked must be that of its shards' gradients. Any other must give no step. */
  private checkSum(attempt: Attempt, { gradients, shares, shards }, taken: number[]): void {
    if (!attempt.isUnmasked) return ok(largest(taken) === 0, "A step was taken with a mask still on.");
    const { senders, step } = attempt.sum!;
    const terms = senders.flatMap((sender) =>
      sender.shards.map((shard) => ({ shard, coefficients: [shares.get(shard)] })),
    );
    const exact = taken.map((_, at) => sum(terms.map(({ shard }) => shares.get(shard) * gradients.get(shard)[at])));
    const coverage = sum(terms.map(({ shard }) => shares.get(shard)));
    const miss = largest(
      differences(
        taken.map((value) => value * this.shortfallOf({ coverage })),
        exact,
      ),
    );
    ok(miss <= senders.length * step + this.noiseIn(terms, shards) + SLACK, `The sum is off by ${miss}.`);
  }

  /** The most that a private run's noise adds to a value of this combination. */
  private noiseIn(terms: Answer["terms"], shards: ReadonlyMap<number, Rows>): number {
    if (!this.job.privacy) return 0;
    const gains = terms.flatMap(({ shard, coefficients }) =>
      coefficients.map((c) => c / shards.get(shard)!.labels.length),
    );
    return MOST_DEVIATIONS * LEAST_NOISE * this.job.clip! * Math.hypot(...gains);
  }

  /** The decodings that the round may have used, each with how far the step may be from it. */
  private allowedFits(plain: Fit, fitWith: (damping: number) => Fit, roundings: number[]) {
    const noise = ROUNDING_NOISE[this.code.precision];
    if (this.job.scheme !== "adaptive") {
      return [{ fit: noise * plain.magnification > BEARABLE_NOISE ? fitWith(noise) : plain, leeway: 0 }];
    }
    // With all that it asked for, it decodes by unit rows of its own, which differ from these only in the rounding.
    const leeway = sum(roundings.map((length, at) => length * (1 + plain.gains[at])));
    return [
      { fit: fitWith(noise), leeway: 0 },
      { fit: plain, leeway },
    ];
  }

  /** The fraction of the gradient that a decoding is taken to be. */
  private shortfallOf({ coverage }: Pick<Fit, "coverage">): number {
    const { scheme, rescale } = this.job;
    const earlier = this.history.slice(1).map(({ zeta }) => zeta);
    if (rescale === "none") return 1;
    if (RESCALED_BY_COVERAGE.includes(scheme)) return coverage;
    return RESCALED_BY_ZETA.includes(scheme) && earlier.length > 0 ? Math.max(LEAST_ZETA, mean(earlier)) : 1;
  }

  private roundingOf(vector: number[]): number {
    return ROUNDING[this.code.precision] * largest(vector) + SLACK;
  }
}
