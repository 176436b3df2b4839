import { layers, sequential } from "@tensorflow/tfjs-layers";
import { beforeAll, describe, expect, it } from "vitest";
import { parseJob } from "../../job.ts";
import { range, sum } from "../../lists.ts";
import { gaussian, seededRandom } from "../../random.ts";
import { startBackend } from "../backends.ts";
import { createModel } from "../models.ts";
import { openTrainer } from "../open-trainer.ts";
import { startingModel } from "../starting-model.ts";
import { largestGap, randomBatch, TASK } from "../testing/examples.ts";
import { savedFiles } from "../testing/saved-models.ts";

const ROWS = 6;
const WIDTH = 64;

async function ownModel(...middle) {
  const ends = [layers.flatten({ inputShape: TASK.shape }), layers.dense({ units: 12, activation: "tanh" })];
  const network = sequential({ layers: [...ends, ...middle, layers.dense({ units: 3, activation: "softmax" })] });
  return startingModel(parseJob({}), TASK, await savedFiles(network));
}

const MODELS = {
  linear: () => createModel("linear", TASK, 1),
  mlp: () => createModel("mlp", TASK, 1),
  cnn: () => createModel("cnn", TASK, 1),
  "batch normalisation": () => ownModel(layers.batchNormalization()),
  regularisers: () => ownModel(layers.dense({ units: 5, kernelRegularizer: "l1l2" })),
  dropout: () => ownModel(layers.dropout({ rate: 0.5 })),
};

function withRows({ inputs, labels }, rows) {
  return {
    inputs: Float32Array.from(rows.flatMap((row) => [...inputs.subarray(row * WIDTH, (row + 1) * WIDTH)])),
    labels: Uint16Array.from(rows, (row) => labels[row]),
  };
}

const lengthOf = (vector) => Math.sqrt(sum([...vector].map((value) => value ** 2)));

beforeAll(() => startBackend("wasm"));

describe.each(Object.keys(MODELS))("with %s", (name) => {
  async function open() {
    const { architecture, weights } = await MODELS[name]();
    const { trainer } = await openTrainer({ architecture, task: TASK, batch: ROWS, backend: "wasm" });
    const random = seededRandom("weights");
    const moved = weights.map((weight) => weight + 0.05 * gaussian(random));
    return async (batch) => (await trainer.differentiate(moved, { ...batch, seed: 7 })).gradient.slice();
  }

  it("removing any row moves the sum by at most the clip, even a row that is far out or not finite", async () => {
    const [gradientOf, batch, clip] = [await open(), randomBatch(ROWS, 1), 0.3];
    for (const [far, value] of [
      [1, 1e4],
      [2, 1e30],
      [3, NaN],
    ]) {
      batch.inputs.fill(value, far * WIDTH, far * WIDTH + 9);
      const whole = await gradientOf({ ...batch, clip });
      const moves = [];
      for (const row of range(ROWS)) {
        const rest = await gradientOf({ ...withRows(batch, range(ROWS).toSpliced(row, 1)), clip });
        moves.push(lengthOf(whole.map((total, at) => total - rest[at])));
      }
      expect(Math.max(...moves)).toBeLessThanOrEqual(clip * 1.0001);
      expect(Math.max(...moves)).toBeGreaterThan(clip * 0.99);
    }
  });

  // A row alone is dropped out by another seed.
  if (name === "dropout") return;

  it("the sum is that of each row's own gradient, clipped", async () => {
    const [gradientOf, batch] = [await open(), randomBatch(ROWS, 2)];
    const ofRows = [];
    for (const row of range(ROWS)) ofRows.push(await gradientOf(withRows(batch, [row])));
    const clip = ofRows.map(lengthOf).sort((a, b) => a - b)[ROWS / 2];
    const factors = ofRows.map((gradient) => Math.min(1, clip / lengthOf(gradient)));
    const expected = ofRows[0].map((_, at) => sum(ofRows.map((gradient, row) => factors[row] * gradient[at])));
    expect(largestGap(await gradientOf({ ...batch, clip }), expected)).toBeLessThan(1e-4);
  });
});
