// Importing this file registers the wasm backend, with the kernels that training needs and finds missing, slow or wrong.

import * as tf from "@tensorflow/tfjs-core";
import {
  depthwiseFilterGradient,
  depthwiseInputGradient,
  filterGradient,
  inputGradient,
  paddingExplicitly,
} from "./convolutions.ts";
import { installKernel, registeredKernel } from "./kernel.ts";
import { transposingFirst } from "./products.ts";
import { addingRows } from "./sums.ts";

export { setWasmPaths } from "@tensorflow/tfjs-backend-wasm";

installKernel(tf.BatchMatMul, transposingFirst(registeredKernel(tf.BatchMatMul)));
installKernel(tf.Sum, addingRows(registeredKernel(tf.Sum)));
for (const name of [tf.Conv2D, tf.FusedConv2D, tf.DepthwiseConv2dNative, tf.FusedDepthwiseConv2D]) {
  installKernel(name, paddingExplicitly(registeredKernel(name)));
}
installKernel(tf.Conv2DBackpropFilter, filterGradient);
installKernel(tf.Conv2DBackpropInput, inputGradient);
installKernel(tf.DepthwiseConv2dNativeBackpropFilter, depthwiseFilterGradient);
installKernel(tf.DepthwiseConv2dNativeBackpropInput, depthwiseInputGradient);
