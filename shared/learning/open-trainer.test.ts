import * as tfl from "@tensorflow/tfjs-layers";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { range } from "../lists.ts";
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
  return {
    trainer,
    gradient: async (batch = BATCH) => (await trainer.differentiate(weights, batch)).gradient,
    loss: async (at = weights, batch = BATCH) => (await trainer.differentiate(at, batch)).loss,
  };
}

/** Not sequential, and with dropout, a penalty and a softmax layer of its own. */
function residualModel() {
  const input = tfl.input({ shape: [64] });
  const kernelRegularizer = tfl.regularizers.l2({ l2: 0.01 });
  const branch = tfl.layers.dense({ units: 64, activation: "tanh", kernelRegularizer }).apply(input);
  const joined = tfl.layers.add().apply([input, tfl.layers.dropout({ rate: 0.5 }).apply(branch)]);
  const outputs = tfl.layers.softmax().apply(tfl.layers.dense({ units: 3 }).apply(joined));
  const model = tfl.model({ inputs: input, outputs });
  return {
    architecture: model.toJSON(),
    weights: Float32Array.from(range(model.countParams()), (at) => Math.sin(at * at) / 8),
  };
}

beforeAll(() => startBackend("cpu"));

describe.each(["wasm", "cpu"])("on %s", (backend) => {
  test.each([...MODEL_NAMES, "residual"])("the %s gradient matches finite differences", async (name) => {
    const model = name === "residual" ? residualModel() : createModel(name, TASK, 1);
    const opened = await open(model, backend);
    const gradient = await opened.gradient();
    const lossAt = (index, step) => opened.loss(model.weights.with(index, model.weights[index] + step));
    for (let index = gradient.length - 1; index >= 0; index -= Math.ceil(gradient.length / 16)) {
      const slope = ((await lossAt(index, 1e-3)) - (await lossAt(index, -1e-3))) / 2e-3;
      expect(gradient[index]).toBeCloseTo(slope, 3);
    }
  });

  test("a confident mistake has its full loss and gradient", async () => {
    const { architecture, weights } = createModel("linear", TASK, 1);
    const { loss, gradient } = await open({ architecture, weights: weights.fill(0).with(-1, 1000) }, backend);
    const batch = randomBatch(1, 1);
    expect(await loss(undefined, batch)).toBeCloseTo(1000);
    expect(largestGap((await gradient(batch)).slice(-3), [-1, 0, 1])).toBeLessThan(1e-6);
  });

  test("diverged weights give a loss that is not finite, until they are replaced", async () => {
    const model = createModel("mlp", TASK, 1);
    const { loss } = await open(model, backend);
    for (const weights of [model.weights.with(0, NaN), model.weights.map((weight) => weight * 1e30)]) {
      expect(await loss(weights)).not.toSatisfy(Number.isFinite);
    }
    expect(await loss()).toSatisfy(Number.isFinite);
  });

  test("live tensors stay flat over rounds, and go with their trainer", async () => {
    const model = createModel("mlp", TASK, 1);
    const { trainer, loss } = await open(model, backend);
    const before = trainer.liveTensors();
    (await openTrainer({ ...model, task: TASK, backend, batch: 6 })).trainer.dispose();
    createModel("mlp", TASK, 2);
    for (let round = 0; round < 20; round++) await loss(model.weights.slice());
    expect(trainer.liveTensors()).toBe(before);
  });
});

test.each(MODEL_NAMES)("wasm and cpu trainers in one thread agree on the %s", async (name) => {
  const model = createModel(name, TASK, 1);
  const trainers = await Promise.all([open(model, "wasm"), open(model, "cpu")]);
  const [wasm, cpu] = await Promise.all(trainers.map((trainer) => trainer.gradient()));
  expect(largestGap(wasm, cpu)).toBeLessThan(1e-6);
});

test.each([
  [{ shape: [5] }, "takes 5 values, but a row has 8×8×1"],
  [{ classes: ["a", "b"] }, "gives 2 values, but there are 3 classes"],
])("refuses a model made for %j", async (change, message) => {
  await expect(open(createModel("mlp", { ...TASK, ...change }, 1), "wasm")).rejects.toThrow(message);
});
