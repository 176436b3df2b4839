import { expect, test } from "vitest";
import { startBackend } from "./backends.ts";
import { MODEL_NAMES } from "./model-names.ts";
import { createModel } from "./models.ts";
import { TASK } from "./testing/examples.ts";

test.each(MODEL_NAMES)("%s depends on its seed, and not on the backend", async (name) => {
  await startBackend("cpu");
  const model = createModel(name, TASK, 1);
  await startBackend("wasm");
  expect(createModel(name, TASK, 1)).toEqual(model);
  expect(createModel(name, TASK, 2).weights).not.toEqual(model.weights);
});

test("the mlp for MNIST is 784-128-10", async () => {
  await startBackend("wasm");
  const { weights } = createModel("mlp", { shape: [28, 28, 1], classes: [..."0123456789"] }, 1);
  expect(weights.length).toBe(785 * 128 + 129 * 10);
});

test.each([
  [[30], "this data is a table"],
  [[28, 7, 1], "at least 8×8 pixels, not 7×28"],
])("the cnn refuses rows of shape %j", (shape, message) => {
  expect(() => createModel("cnn", { ...TASK, shape }, 1)).toThrow(message);
});
