import * as tf from "@tensorflow/tfjs-core";
import { layers, model, sequential } from "@tensorflow/tfjs-layers";
import { beforeAll, expect, it } from "vitest";
import { seededRandom } from "../../random.ts";
import { startBackend } from "../backends.ts";
import { largestGap } from "../testing/examples.ts";
import { convolutionalBase, savedFiles, teachableMachineExport } from "../testing/saved-models.ts";
import { readExtractor } from "./extractor.ts";

beforeAll(() => startBackend("wasm"));

const pooled = (maps) => tf.mean(maps, [1, 2]);
const signed = (image) => tf.sub(tf.mul(image, 2), 1);
const upTo = (network, layer) => model({ inputs: network.inputs, outputs: network.layers[layer].output });
const CONVOLUTION = { inputShape: [12, 12, 1], filters: 4, kernelSize: 3, activation: "relu" };
const softmax = () => layers.dense({ units: 3, activation: "softmax" });

/** `expected` is given the image as pixel / 255, and computes with the original model. */
async function expectFeatures(files, shape, expected) {
  const extractor = await readExtractor("model", files);
  expect(extractor.shape).toEqual(shape);
  const pixels = Float32Array.from({ length: shape[0] * shape[1] * shape[2] }, seededRandom("image"));
  const wanted = expected(tf.tensor(pixels, [1, ...shape])).dataSync();
  expect(Math.max(...wanted)).toBeGreaterThan(0);
  expect(largestGap(await extractor.apply(pixels), wanted)).toBeLessThan(1e-4);
  return extractor;
}

it("drops a Teachable Machine export's head, and gives it values from −1 to 1", async () => {
  const { pooled: body, files } = await teachableMachineExport();
  expect((await expectFeatures(files, [48, 48, 3], (image) => body.predict(signed(image)))).warnings).toEqual([]);
});

it("pools a MobileNet with no top, at 224 pixels if it leaves the size open", async () => {
  const base = convolutionalBase(null, "mobilenetv2_0.35");
  await expectFeatures(await savedFiles(base), [224, 224, 3], (image) => pooled(base.predict(signed(image))));
});

it("cuts a functional model that nests its base, and follows its own Rescaling", async () => {
  const [input, base] = [layers.input({ shape: [48, 48, 3] }), convolutionalBase()];
  const maps = base.apply(layers.rescaling({ scale: 1 / 127.5, offset: -1 }).apply(input));
  const outputs = softmax().apply(layers.globalAveragePooling2d({}).apply(maps));
  const files = await savedFiles(model({ inputs: input, outputs }));
  expect((await expectFeatures(files, [48, 48, 3], (image) => pooled(base.predict(signed(image))))).warnings).toEqual(
    [],
  );
});

it("keeps the maps that a small network flattens, and says that it guessed the scaling", async () => {
  const network = sequential({ layers: [layers.conv2d(CONVOLUTION), layers.flatten(), softmax()] });
  const { warnings } = await expectFeatures(await savedFiles(network), [12, 12, 1], (image) =>
    upTo(network, 1).predict(image),
  );
  expect(warnings).toEqual([expect.stringContaining("pixel / 255")]);
});

it("keeps the hidden layer of a model with no convolution", async () => {
  const hidden = [layers.flatten({ inputShape: [6, 6, 3] }), layers.dense({ units: 9, activation: "relu" })];
  const network = sequential({ layers: [...hidden, softmax()] });
  await expectFeatures(await savedFiles(network), [6, 6, 3], (image) => upTo(network, 1).predict(image));
});

it("leaks no tensor from image to image", async () => {
  const extractor = await readExtractor("model", await savedFiles(convolutionalBase()));
  const before = tf.memory().numTensors;
  await extractor.apply(new Float32Array(48 * 48 * 3));
  expect(tf.memory().numTensors).toBe(before);
});

it("refuses a model of tables, one with no weights, and a bare classifier", async () => {
  const refusal = async (files) => (await readExtractor("model", files).catch((error) => error)).message;
  const saved = (...parts) => savedFiles(sequential({ layers: parts }));
  expect(await refusal(await saved(layers.dense({ inputShape: [4], units: 2 })))).toMatch(/takes 4 values.*images/);
  expect(await refusal((await savedFiles(convolutionalBase())).slice(0, 1))).toContain("without its weights");
  expect(await refusal(await saved(layers.flatten({ inputShape: [6, 6, 3] }), softmax()))).toContain("no features");
});
