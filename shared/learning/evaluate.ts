import { toBatch } from "../data/batch.ts";
import type { Batch, Rows, Task } from "../data/dataset.ts";
import { range, sum } from "../lists.ts";
import { currentBackend } from "./backends.ts";
import { Network } from "./network.ts";
import type { Architecture, Evaluation } from "./trainer.ts";

const BATCH_ROWS = 500;
/** A test set of up to this many values is converted once and kept, at 4 bytes each. MNIST has half as many. */
const KEPT_VALUES = 2 ** 24;

export interface Evaluator {
  /** Takes a copy of the weights at once. Calls must not overlap. */
  evaluate(weights: Float32Array): Promise<Evaluation>;
  dispose(): void;
}

/** It stays on the backend that is current now. */
export async function openEvaluator(architecture: Architecture, task: Task, test: Rows): Promise<Evaluator> {
  const network = await Network.open(architecture, task, currentBackend());
  const batches = batchesOf(test);
  return {
    async evaluate(weights) {
      network.setWeights(weights.slice());
      return score(network, task.classes.length, batches);
    },
    dispose: () => network.dispose(),
  };
}

/** Each batch is made when it is first asked for. */
function batchesOf(test: Rows): (() => Batch)[] {
  const rows = test.labels.length;
  return range(Math.ceil(rows / BATCH_ROWS)).map((index) => {
    const make = () => toBatch(test, index * BATCH_ROWS, Math.min((index + 1) * BATCH_ROWS, rows));
    let kept: Batch | undefined;
    return test.features.length > KEPT_VALUES ? make : () => (kept ??= make());
  });
}

async function score(network: Network, classes: number, batches: readonly (() => Batch)[]): Promise<Evaluation> {
  const seen = new Array<number>(classes).fill(0);
  const right = new Array<number>(classes).fill(0);
  const guesses: number[] = [];
  let totalLoss = 0;
  for (const getBatch of batches) {
    const batch = getBatch();
    const logits = await network.logits(batch.inputs);
    batch.labels.forEach((label, row) => {
      const { guess, loss } = scoreRow(logits.subarray(row * classes, (row + 1) * classes), label);
      guesses.push(guess);
      seen[label]++;
      if (guess === label) right[label]++;
      totalLoss += loss;
    });
  }
  const rows = sum(seen);
  const perClass = seen.map((count, label) => (count > 0 ? right[label] / count : null));
  return { accuracy: sum(right) / rows, loss: totalLoss / rows, perClass, guesses: Int32Array.from(guesses) };
}

/** The guess is −1, and so wrong, if any logit is NaN. */
function scoreRow(logits: Float32Array, label: number): { guess: number; loss: number } {
  let [top, mass] = [-Infinity, 0];
  for (const logit of logits) top = Math.max(top, logit);
  for (const logit of logits) mass += Math.exp(logit - top);
  return { guess: logits.indexOf(top), loss: Math.log(mass) + (top - logits[label]) };
}
