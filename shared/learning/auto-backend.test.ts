import * as tf from "@tensorflow/tfjs-core";
import { expect, it, vi } from "vitest";
import { startBackend } from "./backends.ts";
import { createModel } from "./models.ts";
import { openTrainer } from "./open-trainer.ts";
import { TASK } from "./testing/examples.ts";
import { timeGradient } from "./time-gradient.ts";

vi.mock("./webgl.ts", async (original) => ({ ...(await original()), hasRealGpu: () => true }));

it("says why a GPU whose WebGL fails is not used, and leaves no tensor behind", async () => {
  await startBackend("wasm");
  const { architecture } = createModel("mlp", TASK, 1);
  const before = tf.memory().numTensors;
  const { trainer, fallback } = await openTrainer({ architecture, task: TASK, backend: "auto", batch: 6 });
  expect([trainer.backend, fallback]).toEqual(["wasm", expect.stringContaining("webgl failed")]);
  trainer.dispose();
  expect(tf.memory().numTensors).toBe(before);
});

it.each([
  [1, 7],
  [100, 3],
  [5000, 1],
])("times a gradient of %i ms %i times", async (ms, count) => {
  vi.useFakeTimers({ toFake: ["performance"] });
  const differentiate = vi.fn(async () => vi.advanceTimersByTime(ms));
  const timing = await timeGradient({ differentiate }, new Float32Array(1), {}, 250).finally(() => vi.useRealTimers());
  expect([timing, differentiate.mock.calls.length]).toEqual([ms, count]);
});
