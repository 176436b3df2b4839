import type { Task } from "../../data/dataset.ts";
import { UNSPACED, WORD } from "../../data/table/words.ts";
import { hasText } from "../../data/task.ts";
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
  return task.table.columns.flatMap(({ name, encoding, imputed, mean, scale, categories, unit, dates, bins }) => {
    if (encoding === "words") return encodeText(String(row[name] ?? ""), bins);
    const given = fold(row[name] ?? "");
    const cell = dates && given ? monthOf(given) : given;
    const value = (unit && cell.endsWith(fold(unit)) ? cell.slice(0, -unit.length) : cell) || imputed;
    if (encoding === "one-hot") return categories.map((category) => Number(fold(category) === fold(value)));
    return (Number.isFinite(Number(value)) ? value - mean : imputed - mean) / scale;
  });
}`;

const ENCODE_TEXT = `// Each word is hashed into a bin. In a script without spaces, each letter and each pair of letters is a word.
function encodeText(text, bins) {
  const runs = text.replace(/\\p{Cf}/gu, "").normalize("NFKC").toLowerCase().match(${String(WORD)}) ?? [];
  const pairs = (run) => [...run].flatMap((letter, at, all) => [letter, letter + (all[at + 1] ?? "")]);
  const words = runs.flatMap((run) => (${String(UNSPACED)}.test(run) ? pairs(run) : run));
  const hashOf = (word) => word.split("").reduce((hash, unit) => Math.imul(hash ^ unit.charCodeAt(0), 0x01000193), 0x811c9dc5);
  const used = new Set(words.map(hashOf).map((hash) => ((hash ^ (hash >>> 16)) >>> 0) % bins));
  return Array.from({ length: bins }, (_, bin) => (used.has(bin) ? 1 / Math.sqrt(used.size) : 0));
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
    if (task.target) return { value: task.target.mean + task.target.scale * row[0] };
    const confidence = Math.max(...row);
    return { label: task.classes[row.indexOf(confidence)], confidence };
  });
}

if (globalThis.process?.argv[1]?.endsWith("${FILES.snippet}")) console.log(predict(JSON.parse(process.argv[2])));`;

/** A module that applies the model beside it, in Node or a page. None of the user's text is in it. */
export function snippet(task: Task): string {
  const { table } = task;
  const example = table ? `{"a column": 1.5, "another": "red"}` : "[0, 255, …]";
  const usage = `// npm install @tensorflow/tfjs, then import { predict }, or: node ${FILES.snippet} '[${example}]'`;
  const text = hasText(task) ? [ENCODE_TEXT] : [];
  return `${usage}\n${[LOAD, table ? ENCODE_ROW : ENCODE_IMAGE, ...text, PREDICT].join("\n\n")}\n`;
}
