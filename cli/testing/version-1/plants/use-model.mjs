// npm install @tensorflow/tfjs, then import { predict }, or: node use-model.mjs '[{"a column": 1.5, "another": "red"}]'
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

// An example is an object with a value for each column's name. Give a missing value as null.
function encode(row) {
  const fold = (text) => String(text).trim().toLowerCase();
  return task.table.columns.flatMap(({ name, encoding, imputed, mean, scale, categories }) => {
    const value = fold(row[name] ?? "") || imputed;
    if (encoding === "one-hot") return categories.map((category) => Number(fold(category) === fold(value)));
    return (Number.isFinite(Number(value)) ? value - mean : imputed - mean) / scale;
  });
}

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
