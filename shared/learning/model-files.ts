import * as tf from "@tensorflow/tfjs-core";
import { assignWeights, trainableVariables } from "./flat-weights.ts";
import { FILES } from "./output/names.ts";
import { buildLayers, readTopology } from "./topology.ts";
import type { Architecture } from "./trainer.ts";

/** The files of a float32 Layers model, by name, as `tf.loadLayersModel` reads them. Needs a started backend. */
export async function modelFiles(
  architecture: Architecture,
  weights: Float32Array,
): Promise<Record<string, Uint8Array<ArrayBuffer>>> {
  const topology = readTopology(architecture);
  const model = await buildLayers(topology);
  try {
    assignWeights(trainableVariables(model), weights);
    const named = model.weights.map((weight) => ({ name: weight.originalName, tensor: weight.read() }));
    const { data, specs } = await tf.io.encodeWeights(named);
    const json: tf.io.ModelJSON = {
      format: "layers-model",
      generatedBy: "tabgrad",
      modelTopology: { class_name: topology.class_name, config: topology.config },
      weightsManifest: [{ paths: [FILES.weights], weights: specs }],
    };
    return { [FILES.model]: new TextEncoder().encode(JSON.stringify(json)), [FILES.weights]: new Uint8Array(data) };
  } finally {
    model.dispose();
  }
}
