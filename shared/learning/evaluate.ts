import { sum } from "../coding/lists.ts";
import { toBatch } from "../data/batch.ts";
import type { Rows, Task } from "../data/dataset.ts";
import { currentBackend } from "./backends.ts";
import { Network } from "./network.ts";
import type { Architecture, Evaluation } from "./trainer.ts";

const BATCH_ROWS = 500;

export interface Evaluator {
  /** Takes a copy of the weights at once. Calls must not overlap. */
  evaluate(weights: Float32Array): Promise<Evaluation>;
  dispose(): void;
}

/** It stays on the backend that is current now. */
export async function openEvaluator(architecture: Architecture, task: Task, test: Rows): Promise<Evaluator> {
  const network = await Network.open(architecture, task, currentBackend());
  return {
    async evaluate(weights) {
      network.setWeights(weights);
      return score(network, task.classes.length, test);
    },
    dispose: () => network.dispose(),
  };
}

async function score(network: Network, classes: number, test: Rows): Promise<Evaluation> {
  const rows = test.labels.length;
  const seen = new Array<number>(classes).fill(0);
  const right = new Array<number>(classes).fill(0);
  let totalLoss = 0;
  for (let start = 0; start < rows; start += BATCH_ROWS) {
    const batch = toBatch(test, start, Math.min(start + BATCH_ROWS, rows));
    const logits = await network.logits(batch);
    batch.labels.forEach((label, row) => {
      const { guess, loss } = judge(logits.subarray(row * classes, (row + 1) * classes), label);
      seen[label]++;
      if (guess === label) right[label]++;
      totalLoss += loss;
    });
  }
  const perClass = seen.map((count, label) => (count > 0 ? right[label] / count : null));
  return { accuracy: sum(right) / rows, loss: totalLoss / rows, perClass };
}

/** The guess is −1, and so wrong, if any logit is NaN. */
function judge(logits: Float32Array, label: number): { guess: number; loss: number } {
  const top = logits.reduce((a, b) => Math.max(a, b));
  const mass = logits.reduce((total, logit) => total + Math.exp(logit - top), 0);
  return { guess: logits.indexOf(top), loss: Math.log(mass) + (top - logits[label]) };
}
