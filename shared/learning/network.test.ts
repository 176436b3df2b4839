import { expect, onTestFinished, test } from "vitest";
import { startBackend } from "./backends.ts";
import { createModel } from "./models.ts";
import { Network } from "./network.ts";
import { randomBatch, TASK } from "./testing/examples.ts";

test.each([1, 2, 7])("%i gradients in one read-back equal those read one by one", async (count) => {
  await startBackend("wasm");
  const { architecture, weights } = createModel("linear", TASK, 1);
  const network = await Network.open(architecture, TASK, "wasm");
  onTestFinished(() => network.dispose());
  network.setWeights(weights);
  const batches = Array.from({ length: count }, (_, shard) => randomBatch(4 + shard, shard));
  const apart = await Promise.all(batches.map((batch) => network.differentiate(batch)));
  expect(await network.differentiateAll(batches)).toEqual(apart);
});
