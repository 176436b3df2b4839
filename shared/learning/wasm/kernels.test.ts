import * as tf from "@tensorflow/tfjs-core";
// Layers registers the gradients.
import "@tensorflow/tfjs-layers";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { seededRandom } from "../../random.ts";
import { resumeBackend, startBackend } from "../backends.ts";
import { largestGap } from "../testing/examples.ts";

const SEEDED = { seed: 1, numRuns: 60 };
const upTo = (max) => fc.integer({ min: 1, max });
const pair = (max) => fc.tuple(upTo(max), upTo(max));

beforeAll(() => Promise.all([startBackend("cpu"), startBackend("wasm")]));

function expectGradientsAsOnCpu(operation, shapes) {
  const [wasm, cpu] = ["wasm", "cpu"].map((backend) => {
    resumeBackend(backend);
    const random = seededRandom("kernels");
    return tf.tidy(() => {
      const inputs = shapes.map((shape) => tf.rand(shape, () => random() - 0.5));
      const gradients = tf.grads((...tensors) => tf.sin(operation(...tensors)))(inputs);
      return gradients.flatMap((gradient) => [...gradient.dataSync()]);
    });
  });
  expect(largestGap(wasm, cpu)).toBeLessThan(1e-4);
}

test("products have the gradients that cpu gives, whichever factor is transposed", () => {
  const property = fc.property(upTo(20), pair(3), fc.boolean(), fc.boolean(), (rows, [inner, columns], left, right) =>
    expectGradientsAsOnCpu(
      (a, b) => tf.matMul(a, b, left, right),
      [left ? [inner, rows] : [rows, inner], right ? [columns, inner] : [inner, columns]],
    ),
  );
  fc.assert(property, SEEDED);
});

test.each(["conv2d", "depthwiseConv2d"])("%s and its bias have the gradients that cpu gives", (name) => {
  const cases = fc.record({
    images: upTo(2),
    margin: pair(4),
    filter: pair(4),
    channels: pair(3),
    strides: pair(3),
    pad: fc.constantFrom("same", "valid"),
  });
  const property = fc.property(cases, ({ images, margin, filter, channels, strides, pad }) =>
    expectGradientsAsOnCpu(
      (x, weights, bias) => tf.add(tf[name](x, weights, strides, pad), bias),
      [
        [images, filter[0] + margin[0], filter[1] + margin[1], channels[0]],
        [...filter, ...channels],
        [name === "conv2d" ? channels[1] : channels[0] * channels[1]],
      ],
    ),
  );
  fc.assert(property, SEEDED);
});

test("a depthwise layer, which names no dilations, has the gradients that cpu gives", () => {
  const depthwise = (x, weights) => tf.depthwiseConv2d(x, weights, 1, "same", "NHWC", null);
  expectGradientsAsOnCpu(depthwise, [
    [1, 4, 4, 2],
    [3, 3, 2, 1],
  ]);
});
