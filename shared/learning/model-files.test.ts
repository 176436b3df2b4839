import * as tf from "@tensorflow/tfjs-core";
import { loadLayersModel } from "@tensorflow/tfjs-layers";
import { expect, test } from "vitest";
import { mean } from "../lists.ts";
import { startBackend } from "./backends.ts";
import { openEvaluator } from "./evaluate.ts";
import { modelFiles } from "./model-files.ts";
import { MODEL_NAMES } from "./model-names.ts";
import { createModel } from "./models.ts";
import { randomBatch, TASK } from "./testing/examples.ts";

/** More than two of the evaluator's batches, and not a whole number of them. */
const ROWS = 1100;

function load(files) {
  const json = JSON.parse(new TextDecoder().decode(files["model.json"]));
  const readWeights = async ([{ weights, paths }]) => [weights, files[paths[0]].buffer];
  return loadLayersModel({ load: () => tf.io.getModelArtifactsForJSON(json, readWeights) });
}

test.each(MODEL_NAMES)("the %s files load in TensorFlow.js, and on pixel / 255 score as evaluated", async (name) => {
  await startBackend("wasm");
  const task = { ...TASK, classes: [...TASK.classes, "unseen"] };
  const { architecture, weights } = createModel(name, task, 1);
  const { inputs, labels } = randomBatch(ROWS, 1);
  const pixels = Uint8Array.from(inputs, (value) => value * 256);

  const before = tf.memory().numTensors;
  const evaluator = await openEvaluator(architecture, task, { features: pixels, labels });
  const evaluation = await evaluator.evaluate(weights);
  expect(await evaluator.evaluate(weights.with(0, NaN))).toMatchObject({ accuracy: 0, loss: NaN });
  evaluator.dispose();
  const files = await modelFiles(architecture, weights);
  expect(tf.memory().numTensors).toBe(before);

  const model = await load(files);
  const rows = await model.predict(tf.div(tf.tensor(new Float32Array(pixels), [ROWS, ...task.shape]), 255)).array();
  const hits = rows.map((row, i) => Number(row[labels[i]] === Math.max(...row)));
  expect(evaluation).toEqual({
    accuracy: mean(hits),
    loss: expect.closeTo(mean(rows.map((row, i) => -Math.log(row[labels[i]]))), 5),
    perClass: [...TASK.classes.map((_, label) => mean(hits.filter((_, i) => labels[i] === label))), null],
    guesses: Int32Array.from(rows, (row) => row.indexOf(Math.max(...row))),
  });
});
