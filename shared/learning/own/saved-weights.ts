import * as tf from "@tensorflow/tfjs-core";
import type { SavedModel } from "./saved-model.ts";

/** Finds a saved weight by the name that TensorFlow.js gives it, such as "dense/kernel". */
export type FindWeight = (name: string) => tf.Tensor | undefined;

/** The tensors last until `use` ends. Needs a started backend. */
export async function withSavedWeights<T>({ weights }: SavedModel, use: (find: FindWeight) => Promise<T>): Promise<T> {
  const buffers = weights?.parts.map((bytes) => new Uint8Array(bytes).buffer) ?? [];
  const tensors = weights ? tf.io.decodeWeights(buffers, weights.specs) : {};
  try {
    return await use((name) => {
      const saved = savedName(name, Object.keys(tensors));
      return saved === undefined ? undefined : tensors[saved];
    });
  } finally {
    tf.dispose(tensors);
  }
}

/** Keras 3 puts the model's name in front, and calls a depthwise kernel "kernel". An ambiguous name finds nothing. */
function savedName(name: string, saved: string[]): string | undefined {
  if (saved.includes(name)) return name;
  const endings = [`/${name}`, `/${name.replace(/\/depthwise_kernel$/, "/kernel")}`];
  const fits = (path: string) => endings.some((ending) => `/${path}`.endsWith(ending));
  const direct = saved.filter(fits);
  const found = direct.length > 0 ? direct : saved.filter((path) => fits(withoutCell(path)));
  return found.length === 1 ? found[0] : undefined;
}

/** Keras saves "lstm/lstm_cell/kernel" for what TensorFlow.js calls "lstm/kernel". */
function withoutCell(name: string): string {
  return name.replace(/\/[^/]+(\/[^/]+)$/, "$1");
}
