import * as tf from "@tensorflow/tfjs-core";
import type { layers, LayersModel } from "@tensorflow/tfjs-layers";
import { layersOf } from "../topology.ts";

type Pair = [number, number];

interface ConvolutionConfig {
  readonly strides: Pair;
  readonly dilationRate: Pair;
  readonly padding: "same" | "valid";
  readonly dataFormat: string;
  readonly activation: string;
}

const FUSED: Record<string, typeof tf.fused.depthwiseConv2d | undefined> = {
  Conv2D: tf.fused.conv2d,
  DepthwiseConv2D: tf.fused.depthwiseConv2d,
};

/**
 * Makes each convolution of a frozen model do the work of the BatchNormalization and the ReLU that follow it, which
 * on wasm take longer than it does. Returns the tensors that this takes, for the caller to dispose of with the model.
 */
export function fuseLayers(model: LayersModel): tf.Tensor[] {
  return layersOf(model).flatMap((layer) => {
    const [convolve, normalization] = [FUSED[layer.getClassName()], onlyConsumer(layer, "BatchNormalization")];
    if (!convolve || !normalization) return [];
    const {
      strides,
      dilationRate: dilations,
      padding: pad,
      dataFormat,
      activation,
    } = layer.getConfig() as unknown as ConvolutionConfig;
    const { axis, epsilon } = normalization.getConfig() as { axis: number; epsilon: number };
    if (dataFormat !== "channelsLast" || activation !== "linear" || ![-1, 3].includes(axis)) return [];

    const [filter, bias] = tf.tidy(() => foldedWeights(layer, normalization, epsilon));
    const relu = onlyConsumer(normalization, "ReLU");
    const most = relu?.getConfig().maxValue ?? null;
    const fused = relu && (most === 6 ? "relu6" : most === null ? "relu" : undefined);
    layer.call = (inputs) =>
      convolve({
        x: [inputs].flat()[0] as tf.Tensor4D,
        filter: filter as tf.Tensor4D,
        bias,
        strides,
        pad,
        dilations,
        activation: fused,
      });
    for (const done of relu && fused ? [normalization, relu] : [normalization])
      done.call = (inputs) => tf.clone([inputs].flat()[0]);
    return [filter, bias];
  });
}

function foldedWeights(convolution: layers.Layer, normalization: layers.Layer, epsilon: number): tf.Tensor[] {
  const weight = (layer: layers.Layer, ending: string, fallback = 0) =>
    layer.weights.find(({ originalName }) => originalName.endsWith(ending))?.read() ?? tf.scalar(fallback);
  const scale = tf.div(weight(normalization, "gamma", 1), tf.sqrt(tf.add(weight(normalization, "variance"), epsilon)));
  const offset = tf.sub(weight(convolution, "bias"), weight(normalization, "mean"));
  // A depthwise kernel's last two axes together count its output channels.
  const kernel = weight(convolution, "kernel");
  const filter = tf.reshape(tf.mul(tf.reshape(kernel, [-1, scale.size]), scale), kernel.shape);
  return [filter, tf.add(tf.mul(offset, scale), weight(normalization, "beta"))];
}

/** The one layer that takes this one's output, if it is of that kind and takes no other. */
function onlyConsumer({ outboundNodes }: layers.Layer, kind: string): layers.Layer | undefined {
  const consumer = outboundNodes.length === 1 ? outboundNodes[0].outboundLayer : undefined;
  return consumer?.getClassName() === kind && consumer.inboundNodes.length === 1 ? consumer : undefined;
}
