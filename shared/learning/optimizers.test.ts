import { expect, test } from "vitest";
import { initialOptimizerState, OPTIMIZER_NAMES, optimizerStep } from "./optimizers.ts";

function travel(name, steps, gradientAt) {
  const weights = Float32Array.of(0, 0);
  const state = initialOptimizerState(name, weights.length);
  for (let step = 0; step < steps; step++) optimizerStep(name, 0.1, state, weights, gradientAt(weights));
  return [...weights];
}

const near = (...values) => values.map((value) => expect.closeTo(value, 4));

test.each(OPTIMIZER_NAMES)("%s finds the bottom of a bowl", (name) => {
  expect(travel(name, 400, ([x, y]) => [x - 1, y + 2])).toEqual(near(1, -2));
});

test("momentum adds nine tenths of its last step", () => {
  expect(travel("momentum", 2, () => [1, -2])).toEqual(near(-0.29, 0.58));
});

test("adam moves by its rate on a constant slope of any size", () => {
  expect(travel("adam", 3, () => [100, -0.01])).toEqual(near(-0.3, 0.3));
});
