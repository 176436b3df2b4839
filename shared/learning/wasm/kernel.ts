import type { BackendWasm } from "@tensorflow/tfjs-backend-wasm";
import * as tf from "@tensorflow/tfjs-core";

export interface Call<Input extends string, Attributes> {
  readonly backend: BackendWasm;
  readonly inputs: Record<Input, tf.TensorInfo>;
  readonly attrs: Attributes;
}

export type Kernel<Input extends string, Attributes> = (call: Call<Input, Attributes>) => tf.TensorInfo;

/** The wasm kernel that is registered now. It can still be called once it has been replaced. */
export function registeredKernel<Input extends string, Attributes>(name: string): Kernel<Input, Attributes> {
  return tf.getKernel(name, "wasm").kernelFunc as unknown as Kernel<Input, Attributes>;
}

/** Takes the place of any wasm kernel of that name, whose set-up still runs. */
export function installKernel<Input extends string, Attributes>(name: string, kernel: Kernel<Input, Attributes>): void {
  const stock = tf.getKernelsForBackend("wasm").find(({ kernelName }) => kernelName === name);
  if (stock) tf.unregisterKernel(name, "wasm");
  const kernelFunc = kernel as unknown as tf.KernelFunc;
  tf.registerKernel({ ...stock, kernelName: name, backendName: "wasm", kernelFunc });
}

/** A tensor's values in place. Valid only until the next allocation, which may move the heap. */
export function valuesOf(backend: BackendWasm, tensor: tf.TensorInfo): Float32Array {
  return backend.typedArrayFromHeap(tensor) as Float32Array;
}

export function zeros(backend: BackendWasm, shape: number[]): tf.TensorInfo {
  const tensor = backend.makeOutput(shape, "float32");
  valuesOf(backend, tensor).fill(0);
  return tensor;
}
