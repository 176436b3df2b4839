import type { Task } from "../../data/dataset.ts";
import { FILES } from "./names.ts";

const LOAD = `import * as tf from "@tensorflow/tfjs";

async function read(name) {
  const url = new URL(name, import.meta.url);
  return url.protocol === "file:" ? new Response(await (await import("node:fs/promises")).readFile(url)) : fetch(url);
}

const task = await (await read("${FILES.preprocessing}")).json();
const saved = await (await read("${FILES.model}")).json();
const weights = await (await read("${FILES.weights}")).arrayBuffer();
const model = await tf.loadLayersModel({
  load: () => tf.io.getModelArtifactsForJSON(saved, async ([group]) => [group.weights, weights]),
});`;

const ENCODE_ROW = `// An example is an object with a value for each column's name. Give a missing value as null, and a date as "2021-01-31".
function encode(row) {
  const fold = (text) => String(text).trim().toLowerCase();
  const monthOf = (date) => {
    const month = /^\\d{4}-(0[1-9]|1[0-2])-/.exec(date)?.[1];
    if (!month) throw new Error("Write the date " + date + " in the form 2021-01-31.");
    return "jan feb mar apr may jun jul aug sep oct nov dec".split(" ")[month - 1];
  };
  return task.table.columns.flatMap(({ name, encoding, imputed, mean, scale, categories, unit, dates }) => {
    const given = fold(row[name] ?? "");
    const cell = dates && given ? monthOf(given) : given;
    const value = (unit && cell.endsWith(fold(unit)) ? cell.slice(0, -unit.length) : cell) || imputed;
    if (encoding === "one-hot") return categories.map((category) => Number(fold(category) === fold(value)));
    return (Number.isFinite(Number(value)) ? value - mean : imputed - mean) / scale;
  });
}`;

const ENCODE_IMAGE = `// An example is an array of values from 0 to 255, row by row, in task.shape: [height, width, channels].
const encode = (pixels) => Array.from(pixels, (pixel) => pixel / 255);`;

const PREDICT = `export function predict(examples) {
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

if (globalThis.process?.argv[1]?.endsWith("${FILES.snippet}")) console.log(predict(JSON.parse(process.argv[2])));`;

/** A module that applies the model beside it, in Node or a page. None of the user's text is in it. */
export function snippet({ table }: Task): string {
  const example = table ? `{"a column": 1.5, "another": "red"}` : "[0, 255, …]";
  const usage = `// npm install @tensorflow/tfjs, then import { predict }, or: node ${FILES.snippet} '[${example}]'`;
  return `${usage}\n${[LOAD, table ? ENCODE_ROW : ENCODE_IMAGE, PREDICT].join("\n\n")}\n`;
}
