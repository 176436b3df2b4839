import * as tf from "@tensorflow/tfjs-core";
import { loadLayersModel } from "@tensorflow/tfjs-layers";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { parseJob } from "../../job.ts";
import { startBackend } from "../backends.ts";
import { modelFiles } from "../model-files.ts";
import { Network } from "../network.ts";
import { openPredictor } from "../predictor.ts";
import { startingModel } from "../starting-model.ts";

const classes = ["no", "yes"];
const column = (name, mean, scale) => ({ name, encoding: "number", mean, scale, imputed: mean });
const columns = [column("a", 10, 2), column("b", 100, 50)];
const TABLE = { shape: [2], classes, table: { label: "y", header: ["a", "b", "y"], columns } };
const IMAGE = { shape: [1, 1, 2], classes };
/** As a table's row this is a = 11 and b = 150, and as an image the pixels 127.5 and 255. */
const INPUTS = Float32Array.of(0.5, 1);
const BATCH = { inputs: INPUTS, labels: Uint16Array.of(1) };
const sigmoid = (z) => 1 / (1 + Math.exp(-z));

const dtype = { module: "keras", class_name: "DTypePolicy", config: { name: "mixed_float16" } };
const layer = (class_name, name, config = {}) => ({ class_name, name, config: { name, dtype, ...config } });
const input = () => layer("InputLayer", "in", { batch_shape: [null, 2] });
const dense = (name, config) => layer("Dense", name, { units: 2, use_bias: false, ...config });
const head = (config = {}) => dense("head", { activation: "softmax", ...config });
const chain = (...layers) => layer("Sequential", "net", { layers: [input(), ...layers] });
const tensor = (name) => ({
  class_name: "__keras_tensor__",
  config: { shape: [null, 2], keras_history: [name, 0, 0] },
});
const call = (callee, from) => ({ ...callee, inbound_nodes: [{ args: [from], kwargs: { training: false } }] });
const graph = (...layers) =>
  layer("Functional", "net", {
    layers: [{ ...input(), inbound_nodes: [] }, ...layers],
    input_layers: ["in", 0, 0],
    output_layers: [layers.at(-1).name, 0, 0],
  });

/** With this head, the second class's logit exceeds the first's by the sum of the head's inputs. */
const SUM = {
  "head/kernel": [
    [0, 1],
    [0, 1],
  ],
};
const SINGLE = { "head/kernel": [[1], [2]] };
const STATISTICS = { "scale/mean": [9, 200], "scale/variance": [4, 10_000], "scale/count": 7 };
const BATCH_NORM = { "n/gamma": [2, 1], "n/beta": [0, 1], "n/moving_mean": [0, 3], "n/moving_variance": [1, 4] };
const batchNorm = () => layer("BatchNormalization", "n", { axis: [-1], epsilon: 0 });

async function save(model_config, weights) {
  const named = Object.entries(weights).map(([name, values]) => ({
    name: `net/${name}`,
    tensor: tf.tensor(values, undefined, name.endsWith("count") ? "int32" : "float32"),
  }));
  const { data, specs } = await tf.io.encodeWeights(named);
  const json = { modelTopology: { model_config }, weightsManifest: [{ paths: ["w.bin"], weights: specs }] };
  return [
    { path: "model.json", bytes: Buffer.from(JSON.stringify(json)) },
    { path: "w.bin", bytes: new Uint8Array(data) },
  ];
}

const start = (files, task = TABLE) => startingModel(parseJob({}), task, files);

async function differentiate({ architecture, weights }) {
  const network = await Network.open(architecture, TABLE, "wasm");
  onTestFinished(() => network.dispose());
  network.setWeights(weights);
  return network.differentiate(BATCH);
}

beforeAll(() => startBackend("wasm"));

test.each([
  ["a sequential model", chain(head()), SUM, 1.5],
  [
    "a functional model with a branch",
    graph(
      call(layer("Rescaling", "flip", { scale: -1 }), tensor("in")),
      call(layer("LeakyReLU", "leak", { negative_slope: 0.5 }), tensor("flip")),
      call(layer("Add", "add"), [tensor("in"), tensor("leak")]),
      call(head(), tensor("add")),
    ),
    SUM,
    0.75,
    IMAGE,
  ],
  ["a nested model", graph(call({ ...chain(head()), name: "net" }, tensor("in"))), SUM, 1.5],
  ["Rescaling of raw pixels", chain(layer("Rescaling", "r", { scale: 1 / 127.5, offset: -1 }), head()), SUM, 1, IMAGE],
  ["Rescaling of 0 to 1", chain(layer("Rescaling", "r", { scale: 2, offset: -2 }), head()), SUM, -1, IMAGE],
  ["Rescaling of a table", chain(layer("Rescaling", "r", { scale: 0.01 }), head()), SUM, 1.61],
  [
    "adapted Normalization",
    chain(layer("Normalization", "scale", { axis: [-1] }), head()),
    { ...STATISTICS, ...SUM },
    0.5,
  ],
  [
    "given Normalization of pixels",
    chain(layer("Normalization", "scale", { mean: [127.5, 55], variance: 10_000 }), head()),
    SUM,
    2,
    IMAGE,
  ],
  ["a sigmoid", chain(head({ units: 1, activation: "sigmoid" })), SINGLE, 2.5],
  ["a single logit", chain(dense("head", { units: 1 })), SINGLE, 2.5],
  [
    "a sigmoid layer in a functional model",
    graph(
      call(dense("head", { units: 1 }), tensor("in")),
      call(layer("Activation", "out", { activation: "sigmoid" }), tensor("head")),
    ),
    SINGLE,
    2.5,
  ],
  [
    "BatchNormalization without a scale",
    chain(layer("BatchNormalization", "n", { scale: false, epsilon: 0 }), head()),
    { ...BATCH_NORM, ...SUM },
    0.5,
  ],
  ["BatchNormalization", chain(batchNorm(), head()), { ...BATCH_NORM, ...SUM }, 1],
])(
  "%s predicts as saved, here, once exported and when trained again",
  async (_, topology, saved, logit, task = TABLE) => {
    const first = await start(await save(topology, saved), task);
    const files = await modelFiles(first.architecture, first.weights);
    const again = await start(
      Object.entries(files).map(([path, bytes]) => ({ path, bytes })),
      task,
    );
    for (const { architecture, weights } of [first, again]) {
      const predictor = await openPredictor(architecture, task);
      onTestFinished(() => predictor.dispose());
      expect((await predictor.predict(weights, INPUTS))[1]).toBeCloseTo(sigmoid(logit), 5);
    }
    const json = JSON.parse(Buffer.from(files["model.json"]).toString());
    const plain = await loadLayersModel({
      load: () => tf.io.getModelArtifactsForJSON(json, async ([group]) => [group.weights, files["weights.bin"].buffer]),
    });
    expect((await plain.predict(tf.tensor(INPUTS, [1, 2])).data())[1]).toBeCloseTo(sigmoid(logit), 5);
  },
);

test.each([
  ["L1", { l1: 0.1 }, 0.3, [0.1, 0.1]],
  ["L2", { l2: 0.1 }, 0.5, [0.2, 0.4]],
  ["L1L2", { l1: 0.1, l2: 0.1 }, 0.8, [0.3, 0.5]],
])("a sigmoid's loss is binary cross-entropy plus the %s penalty", async (class_name, config, penalty, slopes) => {
  const topology = chain(head({ units: 1, activation: "sigmoid", kernel_regularizer: { class_name, config } }));
  const { loss, gradient } = await differentiate(await start(await save(topology, SINGLE)));
  expect(loss).toBeCloseTo(penalty - Math.log(sigmoid(2.5)), 5);
  expect([...gradient]).toEqual(slopes.map((slope, at) => expect.closeTo(slope + (sigmoid(2.5) - 1) * INPUTS[at], 5)));
});

test("BatchNormalization trains its scale and offset on the saved statistics, and says so", async () => {
  const files = await save(chain(batchNorm(), head()), { ...BATCH_NORM, ...SUM });
  const model = await start(files);
  expect(model.warnings).toEqual([expect.stringMatching(/"n".*not updated/)]);
  const { gradient } = await differentiate(model);
  expect([...gradient.slice(0, 4)]).toEqual([0.5, -1, 1, 1].map((x) => expect.closeTo(x * (sigmoid(1) - 1), 5)));
  expect((await start(files.slice(0, 1))).weights).toHaveLength(8);
});

test.each([
  [/"head".*one probability.*3 classes/, chain(head({ units: 1, activation: "sigmoid" })), ["a", "b", "c"]],
  [/"scale".*no saved mean/, chain(layer("Normalization", "scale"), head())],
  [/"scale".*several axes/, chain(layer("Normalization", "scale", { axis: [1, 2] }), head())],
  [/"scale".*3 values.*given 2/, chain(layer("Normalization", "scale", { mean: [1, 2, 3], variance: 1 }), head())],
  [/"scale".*not finite/, chain(layer("Normalization", "scale", { mean: 0, variance: -1 }), head())],
  [/"head".*activity/, chain(head({ activity_regularizer: { class_name: "L2", config: { l2: 1 } } }))],
])("refuses with %s", async (message, topology, names = classes) => {
  await expect(start(await save(topology, SUM), { ...TABLE, classes: names })).rejects.toThrow(message);
});
