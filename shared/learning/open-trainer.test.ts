import * as tfl from "@tensorflow/tfjs-layers";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { range } from "../coding/lists.ts";
import { startBackend } from "./backends.ts";
import { MODEL_NAMES } from "./model-names.ts";
import { createModel } from "./models.ts";
import { openTrainer } from "./open-trainer.ts";
import { largestGap, randomBatch, TASK } from "./testing/examples.ts";

const BATCH = randomBatch(6, 1);

async function open({ architecture, weights }, backend) {
  const { trainer } = await openTrainer({ architecture, task: TASK, backend, batch: 6 });
  onTestFinished(() => trainer.dispose());
  expect(trainer.backend).toBe(backend);
  trainer.setWeights(weights);
  return trainer;
}

async function gradientOf(trainer, shard = 0, batch = BATCH) {
  await trainer.compute(shard, batch);
  return trainer.combine([{ shard, coefficients: [1] }]);
}

/** Not sequential, and with dropout, a penalty and a softmax layer of its own. */
function residualModel() {
  const input = tfl.input({ shape: [4] });
  const kernelRegularizer = tfl.regularizers.l2({ l2: 0.1 });
  const branch = tfl.layers.dense({ units: 4, activation: "tanh", kernelRegularizer }).apply(input);
  const joined = tfl.layers.add().apply([input, tfl.layers.dropout({ rate: 0.5 }).apply(branch)]);
  const outputs = tfl.layers.softmax().apply(tfl.layers.dense({ units: 3 }).apply(joined));
  const model = tfl.model({ inputs: input, outputs });
  return { architecture: model.toJSON(), weights: Float32Array.from(range(model.countParams()), Math.sin) };
}

beforeAll(() => startBackend("cpu"));

describe.each(["wasm", "cpu"])("on %s", (backend) => {
  test.each([...MODEL_NAMES, "residual"])("the %s gradient matches finite differences", async (name) => {
    const model = name === "residual" ? residualModel() : await createModel(name, TASK, 1);
    const trainer = await open(model, backend);
    const gradient = await gradientOf(trainer);
    const lossAt = (index, step) => {
      trainer.setWeights(model.weights.with(index, model.weights[index] + step));
      return trainer.compute(0, BATCH);
    };
    for (let index = gradient.length - 1; index >= 0; index -= Math.ceil(gradient.length / 40)) {
      const slope = ((await lossAt(index, 1e-3)) - (await lossAt(index, -1e-3))) / 2e-3;
      expect(gradient[index]).toBeCloseTo(slope, 3);
    }
  });

  test("a confident mistake has its full loss and gradient", async () => {
    const { architecture, weights } = await createModel("linear", TASK, 1);
    const trainer = await open({ architecture, weights: weights.fill(0).with(-1, 1000) }, backend);
    const batch = randomBatch(1, 1);
    expect(await trainer.compute(0, batch)).toBeCloseTo(1000);
    expect(largestGap((await gradientOf(trainer, 0, batch)).slice(-3), [-1, 0, 1])).toBeLessThan(1e-6);
  });

  test("diverged weights give a loss that is not finite, until they are replaced", async () => {
    const model = await createModel("mlp", TASK, 1);
    const trainer = await open(model, backend);
    for (const weights of [model.weights.with(0, NaN), model.weights.map((weight) => weight * 1e30)]) {
      trainer.setWeights(weights);
      expect(await trainer.compute(0, BATCH)).not.toSatisfy(Number.isFinite);
    }
    trainer.setWeights(model.weights);
    expect(await trainer.compute(0, BATCH)).toSatisfy(Number.isFinite);
  });

  test("live tensors stay flat over rounds, and go with their trainer", async () => {
    const model = await createModel("mlp", TASK, 1);
    const trainer = await open(model, backend);
    const before = trainer.liveTensors();
    (await openTrainer({ ...model, task: TASK, backend, batch: 6 })).trainer.dispose();
    await createModel("mlp", TASK, 2);
    for (const shard of range(20)) {
      trainer.setWeights(model.weights);
      await gradientOf(trainer, shard);
    }
    expect(trainer.liveTensors()).toBe(before);
  });

  test("keeps its own copy of the weights", async () => {
    const model = await createModel("linear", TASK, 1);
    const trainer = await open(model, backend);
    const loss = await trainer.compute(0, BATCH);
    model.weights.fill(0);
    expect(await trainer.compute(0, BATCH)).toBe(loss);
  });
});

test("wasm and cpu trainers in one thread agree", async () => {
  const model = await createModel("mlp", TASK, 1);
  const trainers = await Promise.all([open(model, "wasm"), open(model, "cpu")]);
  const [wasm, cpu] = await Promise.all(trainers.map((trainer) => gradientOf(trainer)));
  expect(largestGap(wasm, cpu)).toBeLessThan(1e-6);
});

test.each([2, 3, 4, 16])("combines 15 weights in %i zero-padded blocks", async (m) => {
  const trainer = await open(await createModel("linear", TASK, 1), "wasm");
  const gradients = [await gradientOf(trainer, 0), await gradientOf(trainer, 1, randomBatch(4, 2))];
  const terms = range(2).map((shard) => ({ shard, coefficients: range(m).map((u) => Math.cos(u + 5 * shard)) }));
  const length = Math.ceil(15 / m);
  const expected = new Float64Array(length);
  for (const { shard, coefficients } of terms) {
    gradients[shard].forEach((value, i) => (expected[i % length] += coefficients[Math.floor(i / length)] * value));
  }
  expect(largestGap(await trainer.combine(terms), expected)).toBeLessThan(1e-6);
});

test("forgets its gradients when the weights change", async () => {
  const model = await createModel("linear", TASK, 1);
  const trainer = await open(model, "wasm");
  await trainer.compute(4, BATCH);
  trainer.setWeights(model.weights);
  await expect(trainer.combine([{ shard: 4, coefficients: [1] }])).rejects.toThrow("shard 4 has no gradient");
});

test.each([
  [{ shape: [5] }, "takes 5 values, but a row has 2×2×1"],
  [{ classes: ["a", "b"] }, "gives 2 values, but there are 3 classes"],
])("refuses a model made for %j", async (change, message) => {
  await expect(open(await createModel("mlp", { ...TASK, ...change }, 1), "wasm")).rejects.toThrow(message);
});
