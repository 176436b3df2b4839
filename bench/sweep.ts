// Times a sweep beside the plain way to get the same errors, one SVD solve for each trial. Run: npx tsx bench/sweep.ts

import assert from "node:assert/strict";
import { solve } from "ml-matrix";
import { sweep } from "../shared/coding/analysis/sweep.ts";
import { drawTrials } from "../shared/coding/analysis/trials.ts";
import { targetMatrix } from "../shared/coding/decode.ts";
import { range } from "../shared/coding/lists.ts";
import { shuffled } from "../shared/coding/random.ts";
import { buildCode } from "../shared/coding/schemes/index.ts";

const DESIGN = "bibd:91,10";
const SEED = 1;
const TRIALS = 1000;
/** The plain way is slow enough that a sample of the trials will do. */
const PLAIN_TRIALS = 100;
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
  const msPerTrial = (user + system) / 1000 / trials;
  console.log(`${label}: ${msPerTrial.toFixed(1)} ms a trial, over ${trials} trials`);
  return { mean, msPerTrial };
}

console.log(`${DESIGN}, in processor time`);
const fast = timed(`Sweep, ${STRAGGLERS} stragglers`, TRIALS, meanBySweep);
timed(`Sweep, every count from 0 to ${seats}`, TRIALS, (trials) => meanBySweep(trials, range(seats + 1)));
const plain = timed(`ml-matrix's SVD solve, ${STRAGGLERS} stragglers`, PLAIN_TRIALS, meanBySvd);
assert.ok(Math.abs(meanBySweep(PLAIN_TRIALS) - plain.mean) < AGREEMENT, "The two disagree on the same trials.");
console.log(`The means agree, and the sweep is ${(plain.msPerTrial / fast.msPerTrial).toFixed(1)} times as fast.`);
