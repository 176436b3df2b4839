import type { Task } from "../data/dataset.ts";
import { rowWidth } from "../data/rows.ts";
import { outputCount } from "../data/task.ts";
import { currentBackend } from "./backends.ts";
import { Network } from "./network.ts";
import type { Architecture } from "./trainer.ts";

const BATCH_ROWS = 500;

export interface Predictor {
  /**
   * Row after row, a probability for each class or a regression's scaled value.
   * Takes a copy of the weights at once. Calls must not overlap.
   */
  predict(weights: Float32Array, inputs: Float32Array): Promise<Float32Array>;
  dispose(): void;
}

/** It stays on the backend that is current now. */
export async function openPredictor(architecture: Architecture, task: Task): Promise<Predictor> {
  const network = await Network.open(architecture, task, currentBackend());
  const [width, each] = [rowWidth(task), outputCount(task)];
  return {
    async predict(weights, inputs) {
      network.setWeights(weights.slice());
      const rows = inputs.length / width;
      const outputs = new Float32Array(rows * each);
      for (let row = 0; row < rows; row += BATCH_ROWS) {
        outputs.set(await network.outputs(inputs.subarray(row * width, (row + BATCH_ROWS) * width)), row * each);
      }
      if (task.target) return outputs;
      for (let row = 0; row < rows; row++) softmax(outputs.subarray(row * each, (row + 1) * each));
      return outputs;
    },
    dispose: () => network.dispose(),
  };
}

function softmax(values: Float32Array): void {
  const top = Math.max(...values);
  const mass = values.reduce((total, value) => total + Math.exp(value - top), 0);
  values.set(values.map((value) => Math.exp(value - top) / mass));
}
