// npm install @tensorflow/tfjs, then import { predict }, or: node use-model.mjs '[[0, 255, …]]'
import * as tf from "@tensorflow/tfjs";

async function read(name) {
  const url = new URL(name, import.meta.url);
  return url.protocol === "file:" ? new Response(await (await import("node:fs/promises")).readFile(url)) : fetch(url);
}

const task = await (await read("preprocessing.json")).json();
const saved = await (await read("model.json")).json();
const weights = await (await read("weights.bin")).arrayBuffer();
const model = await tf.loadLayersModel({
  load: () => tf.io.getModelArtifactsForJSON(saved, async ([group]) => [group.weights, weights]),
});

// An example is an array of values from 0 to 255, row by row, in task.shape: [height, width, channels].
const encode = (pixels) => Array.from(pixels, (pixel) => pixel / 255);

export function predict(examples) {
  const rows = tf.tidy(() => {
    const inputs = tf.tensor(examples.flatMap(encode), [examples.length, ...model.inputs[0].shape.slice(1)]);
    const outputs = model.predict(inputs);
    return (task.output === "logits" ? tf.softmax(outputs) : outputs).arraySync();
  });
  return rows.map((row) => {
    const confidence = Math.max(...row);
    return { label: task.classes[row.indexOf(confidence)], confidence };
  });
}

if (globalThis.process?.argv[1]?.endsWith("use-model.mjs")) console.log(predict(JSON.parse(process.argv[2])));
