// A bare TensorFlow.js loop on wasm, in a process of its own, so that none of tabgrad's kernels is installed.
// It is given an image that is already decoded, resized and scaled.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import "@tensorflow/tfjs-backend-wasm";
import * as tf from "@tensorflow/tfjs-core";
import { loadLayersModel } from "@tensorflow/tfjs-layers";

const path = process.argv[2];
await tf.setBackend("wasm");
const json = JSON.parse(readFileSync(path, "utf8")) as tf.io.ModelJSON;
const read = (name: string) => Uint8Array.from(readFileSync(join(dirname(path), name))).buffer;
const model = await loadLayersModel({
  load: () =>
    tf.io.getModelArtifactsForJSON(json, async (groups) => [
      groups.flatMap(({ weights }) => weights),
      groups.flatMap(({ paths }) => paths.map(read)),
    ]),
});
const shape = model.inputs[0].shape.map((size) => size ?? 1);
const pixels = new Float32Array(tf.util.sizeFromShape(shape)).map((_, at) => Math.sin(at));

process.on("message", (images: number) => {
  const began = performance.now();
  for (let image = 0; image < images; image++) {
    tf.tidy(() => tf.mean(model.predict(tf.tensor(pixels, shape)) as tf.Tensor, [1, 2]).dataSync());
  }
  process.send?.((performance.now() - began) / images);
});
process.send?.("ready");
