import { toBatch } from "../../data/batch.ts";
import type { Batch, Dataset, Rows } from "../../data/dataset.ts";
import { sumRowByRow } from "../../learning/clipping/row-by-row.ts";
import type { Evaluation, Trainer } from "../../learning/trainer.ts";
import { range } from "../../lists.ts";
import { gaussian, seededRandom } from "../../random.ts";

// Softmax regression on well-separated clusters, in plain arithmetic, so that a thousand runs take seconds.

const FEATURES = 9;
const CLASSES = 7;
/** Odd, so that the last block needs padding. */
export const TOY_PARAMETERS = FEATURES * CLASSES;

export const TOY_SHAPES = [[CLASSES, FEATURES]];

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
  const odds = new Float64Array(CLASSES);
  labels.forEach((label, row) => {
    let [total, best] = [0, 0];
    for (let c = 0; c < CLASSES; c++) {
      let logit = 0;
      for (let f = 0; f < FEATURES; f++) logit += inputs[row * FEATURES + f] * weights[c * FEATURES + f];
      odds[c] = Math.exp(logit);
      total += odds[c];
      if (odds[c] > odds[best]) best = c;
    }
    loss -= Math.log(odds[label] / total) / labels.length;
    right.push(best === label);
    for (let c = 0; c < CLASSES; c++) {
      const slope = (odds[c] / total - Number(c === label)) / labels.length;
      for (let f = 0; f < FEATURES; f++) gradient[c * FEATURES + f] += slope * inputs[row * FEATURES + f];
    }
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
    async differentiate(weights, batch) {
      const ofRows = (rows: Batch) => {
        const { gradient, loss } = toyPass(weights, rows);
        return { loss, gradient: new Float32Array(gradient) };
      };
      if (batch.clip === undefined) return ofRows(batch);
      const gradient = new Float32Array(TOY_PARAMETERS);
      await sumRowByRow(ofRows, batch, batch.clip, gradient);
      return { loss: NaN, gradient };
    },
    liveTensors: () => 0,
    dispose() {},
  };
}
