// The mlp's gradient in TensorFlow.js as shipped. It runs in a process of its own, since tabgrad replaces wasm kernels
// wherever it is loaded. For each workload that it is sent, it answers with milliseconds per gradient.

import "@tensorflow/tfjs-backend-wasm";
import * as tf from "@tensorflow/tfjs-core";
import { layers, sequential } from "@tensorflow/tfjs-layers";
import { CLASSES, PIXELS, timeRounds, type Workload } from "./gradient-workload.ts";

tf.env().set("WASM_HAS_MULTITHREAD_SUPPORT", false);
await tf.setBackend("wasm");

const model = sequential({
  layers: [layers.dense({ inputShape: [PIXELS], units: 128, activation: "relu" }), layers.dense({ units: CLASSES })],
});
const weights = model.getWeights().map((tensor) => ({ values: tensor.dataSync(), shape: tensor.shape }));

function time(workload: Workload): Promise<number> {
  return timeRounds(workload, {
    beginRound: () => tf.tidy(() => model.setWeights(weights.map(({ values, shape }) => tf.tensor(values, shape)))),
    differentiate: ({ inputs, labels }) => {
      const results = tf.tidy(() => {
        const x = tf.tensor(inputs, [labels.length, PIXELS]);
        const y = tf.oneHot(Int32Array.from(labels), CLASSES);
        const { value, grads } = tf.variableGrads(() => tf.losses.softmaxCrossEntropy(y, model.apply(x) as tf.Tensor));
        return [value, ...Object.values(grads)];
      });
      // Read outside `tidy`, which would search a returned array for tensors, value by value.
      const arrays = results.map((tensor) => tensor.dataSync());
      tf.dispose(results);
      return arrays;
    },
  });
}

process.on("message", (workload: Workload) => void time(workload).then((ms) => process.send?.(ms)));
process.send?.("ready");
