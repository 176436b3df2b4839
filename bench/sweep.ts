// Times a sweep beside the plain way to get the same errors, one SVD solve for each trial.

import assert from "node:assert/strict";
import { solve } from "ml-matrix";
import { sweep } from "../shared/coding/analysis/sweep.ts";
import { drawTrials } from "../shared/coding/analysis/trials.ts";
import { targetMatrix } from "../shared/coding/decode.ts";
import { buildCode } from "../shared/coding/schemes/index.ts";
import { range } from "../shared/lists.ts";
import { shuffled } from "../shared/random.ts";
import type { Effort } from "./effort.ts";
import { printTable, times } from "./markdown.ts";

const DESIGN = "bibd:91,10";
const SEED = 1;
const TRIALS = 1000;
/** The plain way is slow enough that a sample of the trials will do. */
const PLAIN_TRIALS = 100;
const QUICK_TRIALS = 10;
const STRAGGLERS = 10;
const AGREEMENT = 1e-8;

const code = buildCode({ scheme: "diagonal", design: DESIGN });
const { seats, shards } = code.design;

function meanBySvd(trials: number): number {
  const target = targetMatrix(shards, code.m);
  let total = 0;
  for (const { encoding, random } of drawTrials(code, { trials, seed: SEED })) {
    const columns = encoding.subMatrixColumn(shuffled(range(seats), random).slice(0, seats - STRAGGLERS));
    const decoding = solve(columns, target, true);
    total += columns.mmul(decoding).sub(target).norm() ** 2;
  }
  return total / trials;
}

function meanBySweep(trials: number, stragglers = [STRAGGLERS]): number {
  return sweep(code, { stragglers, trials, seed: SEED })[stragglers.indexOf(STRAGGLERS)].mean;
}

/** In processor time, which other programs disturb less than they do the wall clock. */
function timed(label: string, trials: number, measure: (trials: number) => number) {
  const before = process.cpuUsage();
  const mean = measure(trials);
  const { user, system } = process.cpuUsage(before);
  return { label, trials, mean, msPerTrial: (user + system) / 1000 / trials };
}

export function benchSweep({ quick }: Effort): void {
  const [trials, plainTrials] = quick ? [QUICK_TRIALS, QUICK_TRIALS] : [TRIALS, PLAIN_TRIALS];
  const fast = timed(`Sweep, ${STRAGGLERS} stragglers`, trials, meanBySweep);
  const whole = timed(`Sweep, every count from 0 to ${seats}`, trials, (count) => meanBySweep(count, range(seats + 1)));
  const plain = timed(`ml-matrix's SVD solve, ${STRAGGLERS} stragglers`, plainTrials, meanBySvd);
  assert.ok(Math.abs(meanBySweep(plainTrials) - plain.mean) < AGREEMENT, "The two disagree on the same trials.");
  printTable(
    `Decoding error on ${DESIGN}, in processor time`,
    [fast, whole, plain].map(({ label, trials, msPerTrial }) => ({
      Method: label,
      Trials: trials,
      "ms a trial": msPerTrial.toFixed(1),
      "Speed against SVD": times(plain.msPerTrial / msPerTrial),
    })),
    "The sweep and the SVD solve give the same mean on the same trials.",
  );
}
