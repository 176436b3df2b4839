// Convolutions and their gradients, with channels last: Layers converts any other layout before it convolves.

import * as tf from "@tensorflow/tfjs-core";
import { type Call, type Kernel, registeredKernel, valuesOf, zeros } from "./kernel.ts";
import { copied, type Product } from "./products.ts";

type Geometry = tf.backend_util.Conv2DInfo;
type Convolution = Kernel<"x" | "filter", tf.Conv2DAttrs>;

/** Stands for a pixel in the padding. */
const OUTSIDE = -1;

/** Left to work out "same" padding by itself, the stock kernel can give wrong values if a stride exceeds the filter. */
export function paddingExplicitly(stock: Convolution): Convolution {
  return (call) => {
    const { inputs, attrs } = call;
    if (attrs.pad !== "same" || attrs.dataFormat === "NCHW") return stock(call);
    const { top, bottom, left, right } = geometryOf(inputs.x.shape, inputs.filter.shape, attrs).padInfo;
    const pad: tf.backend_util.ExplicitPadding = [
      [0, 0],
      [top, bottom],
      [left, right],
      [0, 0],
    ];
    return stock({ ...call, attrs: { ...attrs, pad } });
  };
}

/** The input's patches, one to a column, times dy. */
export function filterGradient(call: Call<"x" | "dy", tf.Conv2DBackpropFilterAttrs>): tf.TensorInfo {
  const { backend, inputs, attrs } = call;
  const geometry = geometryOf(inputs.x.shape, attrs.filterShape, attrs);
  const { inChannels, outChannels } = geometry;
  const { taps, places, pixels } = windowsOf(geometry);
  const a = zeros(backend, [taps * inChannels, places]);
  const [x, patches] = [valuesOf(backend, inputs.x), valuesOf(backend, a)];
  for (let tap = 0, to = 0; tap < taps; tap++) {
    for (let channel = 0; channel < inChannels; channel++) {
      for (let place = 0; place < places; place++, to++) {
        const pixel = pixels[tap * places + place];
        if (pixel !== OUTSIDE) patches[to] = x[pixel * inChannels + channel];
      }
    }
  }
  const b = copied(backend, { ...inputs.dy, shape: [places, outChannels] });
  const gradient = multiply({ backend, inputs: { a, b }, attrs: { transposeA: false, transposeB: false } });
  backend.disposeData(a.dataId);
  backend.disposeData(b.dataId);
  return { ...gradient, shape: attrs.filterShape };
}

/** dy times the transposed filter gives each patch's gradient, which is added back to where the patch came from. */
export function inputGradient(call: Call<"dy" | "filter", tf.Conv2DBackpropInputAttrs>): tf.TensorInfo {
  const { backend, inputs, attrs } = call;
  const geometry = geometryOf(attrs.inputShape, inputs.filter.shape, attrs);
  const { inChannels, outChannels } = geometry;
  const { taps, places, pixels } = windowsOf(geometry);
  const a = { ...inputs.dy, shape: [places, outChannels] };
  const b = { ...inputs.filter, shape: [taps * inChannels, outChannels] };
  const product = multiply({ backend, inputs: { a, b }, attrs: { transposeA: false, transposeB: true } });
  const gradient = zeros(backend, geometry.inShape);
  const [patches, dx] = [valuesOf(backend, product), valuesOf(backend, gradient)];
  for (let place = 0, from = 0; place < places; place++) {
    for (let tap = 0; tap < taps; tap++, from += inChannels) {
      const pixel = pixels[tap * places + place];
      if (pixel === OUTSIDE) continue;
      for (let channel = 0; channel < inChannels; channel++)
        dx[pixel * inChannels + channel] += patches[from + channel];
    }
  }
  backend.disposeData(product.dataId);
  return gradient;
}

export function depthwiseFilterGradient(
  call: Call<"x" | "dy", tf.DepthwiseConv2dNativeBackpropFilterAttrs>,
): tf.TensorInfo {
  const { backend, inputs, attrs } = call;
  const gradient = zeros(backend, attrs.filterShape);
  const [x, dy, dw] = [inputs.x, inputs.dy, gradient].map((tensor) => valuesOf(backend, tensor));
  const geometry = geometryOf(inputs.x.shape, attrs.filterShape, { ...attrs, depthwise: true });
  eachDepthwiseTerm(geometry, (input, weight, output) => (dw[weight] += x[input] * dy[output]));
  return gradient;
}

export function depthwiseInputGradient(
  call: Call<"dy" | "filter", tf.DepthwiseConv2dNativeBackpropInputAttrs>,
): tf.TensorInfo {
  const { backend, inputs, attrs } = call;
  const gradient = zeros(backend, attrs.inputShape);
  const [w, dy, dx] = [inputs.filter, inputs.dy, gradient].map((tensor) => valuesOf(backend, tensor));
  const geometry = geometryOf(attrs.inputShape, inputs.filter.shape, { ...attrs, depthwise: true });
  eachDepthwiseTerm(geometry, (input, weight, output) => (dx[input] += w[weight] * dy[output]));
  return gradient;
}

const multiply: Product = (call) => registeredKernel<"a" | "b", tf.BatchMatMulAttrs>(tf.BatchMatMul)(call);

interface Options extends Pick<tf.Conv2DBackpropInputAttrs, "strides" | "pad" | "dimRoundingMode"> {
  readonly dataFormat?: string;
  /** A depthwise layer passes null. */
  readonly dilations?: number | [number, number] | null;
  readonly depthwise?: boolean;
}

function geometryOf(input: number[], filter: number[], options: Options): Geometry {
  const { strides, dilations, pad, dimRoundingMode, depthwise, dataFormat } = options;
  if (dataFormat === "NCHW") throw new Error("wasm differentiates convolutions only with channels last");
  const [inShape, filterShape] = [input, filter] as Geometry["inShape"][];
  return tf.backend_util.computeConv2DInfo(
    inShape,
    filterShape,
    strides,
    dilations ?? 1,
    pad,
    dimRoundingMode,
    depthwise,
  );
}

/**
 * A tap is a pixel of the filter, and a place a pixel of the batch's output.
 * `pixels[tap × places + place]` is the pixel of the batch's input that the tap reads for that place.
 */
function windowsOf(geometry: Geometry): { taps: number; places: number; pixels: Int32Array } {
  const { batchSize, inHeight, inWidth, outHeight, outWidth, filterHeight, filterWidth, padInfo } = geometry;
  const { strideHeight, strideWidth, dilationHeight, dilationWidth } = geometry;
  const [taps, places] = [filterHeight * filterWidth, batchSize * outHeight * outWidth];
  const pixels = new Int32Array(taps * places);
  for (let tap = 0, at = 0; tap < taps; tap++) {
    const top = Math.floor(tap / filterWidth) * dilationHeight - padInfo.top;
    const left = (tap % filterWidth) * dilationWidth - padInfo.left;
    for (let image = 0; image < batchSize; image++) {
      for (let row = 0, y = top; row < outHeight; row++, y += strideHeight) {
        for (let column = 0, x = left; column < outWidth; column++, x += strideWidth) {
          const inside = y >= 0 && y < inHeight && x >= 0 && x < inWidth;
          pixels[at++] = inside ? (image * inHeight + y) * inWidth + x : OUTSIDE;
        }
      }
    }
  }
  return { taps, places, pixels };
}

/** Visits the indices of each term of the convolution y[output] = Σ x[input] · w[weight]. */
function eachDepthwiseTerm(geometry: Geometry, visit: (input: number, weight: number, output: number) => void): void {
  const { inChannels, outChannels } = geometry;
  const multiplier = outChannels / inChannels;
  const { taps, places, pixels } = windowsOf(geometry);
  for (let tap = 0; tap < taps; tap++) {
    for (let place = 0; place < places; place++) {
      const pixel = pixels[tap * places + place];
      if (pixel === OUTSIDE) continue;
      for (let channel = 0; channel < outChannels; channel++) {
        const input = pixel * inChannels + Math.floor(channel / multiplier);
        visit(input, tap * outChannels + channel, place * outChannels + channel);
      }
    }
  }
}
