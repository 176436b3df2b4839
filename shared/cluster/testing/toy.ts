import { toBatch } from "../../data/batch.ts";
import type { Batch, Dataset, Rows } from "../../data/dataset.ts";
import type { Evaluation, Trainer } from "../../learning/trainer.ts";
import { range } from "../../lists.ts";
import { gaussian, seededRandom } from "../../random.ts";

// Softmax regression on well-separated clusters, in plain arithmetic, so that a thousand runs take seconds.

const FEATURES = 9;
const CLASSES = 7;
/** Odd, so that the last block needs padding. */
export const TOY_PARAMETERS = FEATURES * CLASSES;

export function toyRows(count: number, seed: string, labelOf = (row: number) => row % CLASSES): Rows {
  const random = seededRandom(seed);
  const labels = Uint16Array.from(range(count), labelOf);
  const features = Float32Array.from(
    range(count * FEATURES),
    (at) => 0.4 * gaussian(random) + (at % FEATURES === labels[Math.floor(at / FEATURES)] ? 2 : 0),
  );
  return { features, labels };
}

export const toyDataset: Dataset = {
  name: "toy",
  task: { shape: [FEATURES], classes: range(CLASSES).map(String) },
  train: toyRows(425, "train"),
  test: toyRows(140, "test"),
};

export function toyPass(weights: Float32Array, { inputs, labels }: Batch) {
  const gradient = new Float64Array(TOY_PARAMETERS);
  const right: boolean[] = [];
  let loss = 0;
  labels.forEach((label, row) => {
    const x = inputs.subarray(row * FEATURES, (row + 1) * FEATURES);
    const odds = range(CLASSES).map((c) =>
      Math.exp(x.reduce((z, value, f) => z + value * weights[c * FEATURES + f], 0)),
    );
    const total = odds.reduce((a, b) => a + b);
    loss -= Math.log(odds[label] / total) / labels.length;
    right.push(odds.indexOf(Math.max(...odds)) === label);
    odds.forEach((odd, c) => {
      const slope = (odd / total - Number(c === label)) / labels.length;
      x.forEach((value, f) => (gradient[c * FEATURES + f] += slope * value));
    });
  });
  return { gradient, loss, right };
}

export function toyEvaluate(weights: Float32Array): Promise<Evaluation> {
  const { labels } = toyDataset.test;
  const { loss, right } = toyPass(weights, toBatch(toyDataset.test));
  const share = (marks: boolean[]) => marks.filter(Boolean).length / marks.length;
  const perClass = range(CLASSES).map((label) => share(right.filter((_, row) => labels[row] === label)));
  return Promise.resolve({ accuracy: share(right), loss, perClass });
}

export function toyTrainer(): Trainer {
  return {
    backend: "cpu",
    differentiate(weights, batch) {
      const { gradient, loss } = toyPass(weights, batch);
      return Promise.resolve({ loss, gradient: new Float32Array(gradient) });
    },
    liveTensors: () => 0,
    dispose() {},
  };
}
