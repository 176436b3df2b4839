import * as tf from "@tensorflow/tfjs-core";
import { layers, model, sequential } from "@tensorflow/tfjs-layers";
import { seededRandom } from "../../random.ts";

// Small models, saved as other programs save them. All need a started backend.

const encoded = (value) => new TextEncoder().encode(JSON.stringify(value));

/** Gives the model seeded weights, and resolves to its files as TensorFlow.js writes them. */
export async function savedFiles(network, weightFile = "weights.bin") {
  const random = seededRandom("saved");
  for (const weight of network.weights) {
    const { shape, size } = weight.read();
    const least = weight.originalName.endsWith("variance") ? 0.5 : -0.5;
    weight.write(
      tf.tensor(
        Float32Array.from({ length: size }, () => least + random()),
        shape,
      ),
    );
  }
  let files;
  await network.save({
    async save({ modelTopology, weightSpecs, weightData }) {
      const json = { modelTopology, weightsManifest: [{ paths: [weightFile], weights: weightSpecs }] };
      files = [
        { path: "model.json", bytes: encoded(json) },
        { path: weightFile, bytes: new Uint8Array(weightData) },
      ];
      return {};
    },
  });
  return files;
}

/** A functional network with no top, as MobileNet is. It gives 16 maps. */
export function convolutionalBase(side: number | null = 48, name = "base") {
  const input = layers.input({ shape: [side, side, 3] });
  const first = layers.conv2d({ filters: 16, kernelSize: 3, strides: 2, useBias: false }).apply(input);
  const active = layers.reLU({ maxValue: 6 }).apply(layers.batchNormalization().apply(first));
  const second = layers
    .batchNormalization()
    .apply(layers.depthwiseConv2d({ kernelSize: 3, padding: "same" }).apply(active));
  return model({ name, inputs: input, outputs: layers.reLU().apply(layers.add().apply([active, second])) });
}

/** Nested as Teachable Machine nests its export, with nothing marked frozen. */
export async function teachableMachineExport() {
  const pooled = sequential({ layers: [convolutionalBase(), layers.globalAveragePooling2d({})] });
  const head = sequential({
    layers: [
      layers.dense({ inputShape: [16], units: 10, activation: "relu" }),
      layers.dense({ units: 3, activation: "softmax", useBias: false }),
    ],
  });
  const files = await savedFiles(sequential({ layers: [pooled, head] }));
  const metadata = { packageName: "@teachablemachine/image", labels: ["a", "b", "c"], imageSize: 48 };
  return { pooled, files: [...files, { path: "metadata.json", bytes: encoded(metadata) }] };
}
