import * as tf from "@tensorflow/tfjs-core";
import { layers, sequential } from "@tensorflow/tfjs-layers";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { minibatch } from "../data/batch.ts";
import { parseJob } from "../job.ts";
import { startBackend } from "./backends.ts";
import { modelFiles } from "./model-files.ts";
import { openTrainer } from "./open-trainer.ts";
import { openPredictor } from "./predictor.ts";
import { startingModel } from "./starting-model.ts";
import { largestGap, randomBatch, TASK } from "./testing/examples.ts";
import { pooled } from "./trainer-pool.ts";

const BATCH = randomBatch(6, 1);
const name = "culprit";
const head = () => [layers.flatten(), layers.dense({ name: "head", units: 3, activation: "softmax" })];
const build = (...body) => sequential({ layers: [layers.inputLayer({ inputShape: [8, 8] }), ...body] });
const start = (files, settings = {}) => startingModel(parseJob(settings), TASK, files);

async function save(model, edit = (text) => text) {
  let saved;
  await model.save({ save: async (artifacts) => (saved = artifacts) });
  const weightsManifest = [{ paths: ["./w.bin"], weights: saved.weightSpecs }];
  const text = edit(JSON.stringify({ modelTopology: saved.modelTopology, weightsManifest }));
  return [
    { path: "mine/model.json", bytes: Buffer.from(text) },
    { path: "mine/w.bin", bytes: new Uint8Array(saved.weightData) },
  ];
}

beforeAll(() => startBackend("wasm"));

test("saved weights, frozen ones too, are what it predicts with and exports", async () => {
  const frozen = [layers.dense({ units: 4, trainable: false }), layers.batchNormalization({ trainable: false })];
  const given = build(...frozen, ...head());
  const { architecture, weights } = await start(await save(given));
  expect(weights).toHaveLength(8 * 4 * 3 + 3);
  const predictor = await openPredictor(architecture, TASK);
  const expected = await given.predict(tf.tensor(BATCH.inputs, [6, 8, 8])).data();
  expect(largestGap(await predictor.predict(weights, BATCH.inputs), expected)).toBeLessThan(1e-6);
  const exported = Object.entries(await modelFiles(architecture, weights)).map(([path, bytes]) => ({ path, bytes }));
  expect(await start(exported)).toMatchObject({ architecture, weights });
});

test("without weight files, the seed decides the weights", async () => {
  const [json] = await save(
    build(layers.lstm({ units: 4, returnSequences: true }), layers.layerNormalization(), ...head()),
  );
  const first = await start([json]);
  expect(first.warnings).toHaveLength(1);
  expect((await start([json])).weights).toEqual(first.weights);
  expect((await start([json], { seed: 2 })).weights).not.toEqual(first.weights);
});

test("dropout masks follow the draw, and not the backend", async () => {
  const { architecture, weights } = await start(await save(build(layers.dropout({ rate: 0.5 }), ...head())));
  const rows = { features: BATCH.inputs.slice(0, 64), labels: BATCH.labels.slice(0, 1) };
  const draws = [{}, { seed: 2 }, { round: 2 }, { shard: 1 }, { step: 1 }];
  const gradients = { wasm: [], cpu: [] };
  for (const backend of ["cpu", "wasm"]) {
    const { trainer } = await openTrainer({ architecture, task: TASK, backend, batch: 1 });
    onTestFinished(() => trainer.dispose());
    const pool = pooled(trainer);
    for (const draw of draws) {
      const batch = minibatch(rows, 1, { seed: 1, round: 1, shard: 0, ...draw });
      gradients[backend].push((await pool.differentiate(weights, batch)).gradient);
    }
  }
  draws.forEach((_, at) => expect(largestGap(gradients.wasm[at], gradients.cpu[at])).toBeLessThan(1e-5));
  expect(new Set(gradients.cpu.map((gradient) => gradient.map((value) => value === 0).join())).size).toBe(draws.length);
});

test.each([
  ["random numbers", () => [layers.gaussianNoise({ name, stddev: 1 }), ...head()]],
  ["random numbers", () => [layers.gru({ name, units: 2, dropout: 0.1, returnSequences: true }), ...head()]],
  ["gives 5 values", () => [layers.flatten(), layers.dense({ name, units: 5 })]],
  ["with sigmoid", () => [layers.flatten(), layers.dense({ name, units: 3, activation: "sigmoid" })]],
  ["not one that", () => [layers.reLU({ name }), ...head()], ['"ReLU"', '"Lambda"']],
  ["keeps state", () => [layers.simpleRNN({ name, units: 3, activation: "linear" })], ['ful":false', 'ful":true']],
  ["cannot be built", () => [layers.reLU({ name }), ...head()], ['"ReLU"', '"GlobalMaxPooling2D"']],
  ["the saved one is", () => [layers.dense({ name, units: 7 }), ...head()], ['"units":7', '"units":6']],
  [
    "no gradient",
    () => [
      layers.dense({ units: 8 }),
      layers.reshape({ targetShape: [8, 8, 1] }),
      layers.conv2d({ name, filters: 1, kernelSize: 2, dilationRate: 2 }),
      ...head(),
    ],
  ],
])("names the layer at fault: %s", async (problem, body, [from, to] = ["", ""]) => {
  const files = await save(build(...body()), (text) => text.replace(from, to));
  await expect(start(files)).rejects.toThrow(new RegExp(`"${name}".*${problem}`));
});

test.each(["../w.bin", "/w.bin", "a/../../w.bin", "C:w.bin"])("refuses the weight path %s", async (path) => {
  const files = await save(build(...head()), (text) => text.replace("./w.bin", path));
  await expect(start(files)).rejects.toThrow("outside the model's folder");
});
